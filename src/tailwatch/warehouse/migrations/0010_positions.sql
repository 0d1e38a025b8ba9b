-- The lines of a positions file, before they are netted to weights.
CREATE TABLE store.positions (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    asset VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    currency VARCHAR,
    quantity DOUBLE,
    value DOUBLE,
    weight DOUBLE,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

-- Earlier days kept only their weights. A future's weight is its notional, which is not its value.
INSERT INTO store.positions BY NAME
SELECT * EXCLUDE nav, if(kind = 'future', NULL, weight * nav) AS value FROM (
    SELECT w.*, nav, CASE
        WHEN regexp_full_match(asset, '[A-Z]{3} cash') THEN 'cash'
        WHEN asset IN (
            SELECT asset FROM store.assets
            WHERE attribute = 'type' AND lower(value) IN ('future', 'futures')
        ) OR json_contains(
            json_extract(contracts, '/' || portfolio || '/futures'), to_json(asset)
        ) THEN 'future'
        ELSE 'asset'
    END AS kind
    FROM store.weights w JOIN store.books b USING (as_of, portfolio, run_id),
        (SELECT max(value) AS contracts FROM store.facts WHERE name = 'contracts')
    WHERE b.kind = 'positions'
);
