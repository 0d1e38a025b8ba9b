-- A price that comes again after a dividend is replaced in its row, which keeps what it first was.
ALTER TABLE store.prices ADD COLUMN first_price DOUBLE;
ALTER TABLE store.prices ADD COLUMN first_source VARCHAR;
