ALTER TABLE store.runs ADD COLUMN input_hash VARCHAR;

CREATE TABLE store.steps (run_id INTEGER NOT NULL, step VARCHAR NOT NULL, seconds DOUBLE NOT NULL);
ALTER TABLE store.books ADD COLUMN definition VARCHAR;
