ALTER TABLE store.parameters ADD COLUMN standard_error DOUBLE;
