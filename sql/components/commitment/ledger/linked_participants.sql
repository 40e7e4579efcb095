SELECT study, generator_id FROM inputs.commitment;
