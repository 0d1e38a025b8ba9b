-- `store.prices` holds every dated series. `kind` is price, return, rate or market value. `price` is
-- as delivered, and `factor` puts it on the basis of the latest delivery.
ALTER TABLE store.prices ADD COLUMN kind VARCHAR DEFAULT 'price';
ALTER TABLE store.prices ADD COLUMN close DOUBLE;
ALTER TABLE store.prices ADD COLUMN split DOUBLE;
ALTER TABLE store.prices ADD COLUMN factor DOUBLE DEFAULT 1;

ALTER TABLE store.returns ADD COLUMN days INTEGER DEFAULT 1;
ALTER TABLE store.books ADD COLUMN back_cast BOOLEAN DEFAULT false;

-- Findings with no source come from the checks, which every run makes afresh.
CREATE TABLE store.data_issues (
    date DATE NOT NULL,
    asset VARCHAR,
    kind VARCHAR NOT NULL,
    action VARCHAR NOT NULL,
    detail VARCHAR NOT NULL,
    severity VARCHAR NOT NULL,
    known_on DATE NOT NULL,
    until DATE NOT NULL,
    source VARCHAR
);
