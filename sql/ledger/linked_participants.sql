-- Generators and consumers that other intervals may hold to a loss in this one. One row a study and entry.
CREATE VIEW ledger.linked_participants AS
SELECT study, generator_id, consumer_id FROM inputs.generators JOIN inputs.consumers USING (study) WHERE false;
