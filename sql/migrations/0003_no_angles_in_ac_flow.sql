-- The relaxation of AC power flow has no angles.
ALTER TABLE IF EXISTS results.buses ALTER angle_rad DROP NOT NULL;
