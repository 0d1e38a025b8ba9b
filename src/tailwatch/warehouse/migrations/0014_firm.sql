ALTER TABLE store.books ADD COLUMN long DOUBLE;
ALTER TABLE store.books ADD COLUMN short DOUBLE;
ALTER TABLE store.books ADD COLUMN all_cash DOUBLE;

-- Earlier days have them from their weights. A future takes no cash.
UPDATE store.books SET long = 0, short = 0, all_cash = 1;
UPDATE store.books b SET long = w.long, short = w.short, all_cash = 1 - w.paid FROM (
    SELECT as_of, portfolio, run_id, sum(greatest(weight, 0)) AS long,
        sum(greatest(-weight, 0)) AS short, sum(if(is_future, 0, weight)) AS paid
    FROM store.weights LEFT JOIN (
        SELECT DISTINCT as_of, portfolio, run_id, asset, true AS is_future FROM store.positions
        WHERE kind = 'future'
    ) USING (as_of, portfolio, run_id, asset)
    WHERE NOT regexp_full_match(asset, '[A-Z]{3} cash') GROUP BY ALL
) w WHERE (b.as_of, b.portfolio, b.run_id) = (w.as_of, w.portfolio, w.run_id);

-- A day's rows count only while its outcome is stored, and are replaced with it.
CREATE TABLE store.position_pnl (
    as_of DATE NOT NULL,
    date DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    asset VARCHAR NOT NULL,
    amount DOUBLE NOT NULL,
    move DOUBLE NOT NULL
);

CREATE TABLE store.member_contributions (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    member VARCHAR NOT NULL,
    confidence DOUBLE NOT NULL,
    var DOUBLE NOT NULL,
    es DOUBLE NOT NULL,
    stand_alone_var DOUBLE NOT NULL,
    stand_alone_es DOUBLE NOT NULL
);

CREATE TABLE store.group_exposures (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    attribute VARCHAR NOT NULL,
    member VARCHAR NOT NULL,
    long DOUBLE NOT NULL,
    short DOUBLE NOT NULL
);

CREATE TABLE store.benchmark_risk (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    benchmark VARCHAR NOT NULL,
    beta DOUBLE,
    tracking_error DOUBLE NOT NULL
);

CREATE TABLE store.liquidity (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    asset VARCHAR NOT NULL,
    quantity DOUBLE NOT NULL,
    volume DOUBLE NOT NULL,
    volume_share DOUBLE NOT NULL
);

CREATE TABLE store.position_changes (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    asset VARCHAR NOT NULL,
    trade DOUBLE NOT NULL,
    quantity DOUBLE
);

CREATE TABLE store.position_stress (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    asset VARCHAR NOT NULL,
    move DOUBLE NOT NULL,
    loss DOUBLE NOT NULL,
    direct_loss DOUBLE
);

CREATE TABLE store.reverse_stress (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    loss DOUBLE NOT NULL,
    deviations DOUBLE NOT NULL,
    factor VARCHAR NOT NULL,
    move DOUBLE NOT NULL
);

ALTER TABLE store.stress ADD COLUMN others VARCHAR;
ALTER TABLE store.hedges ADD COLUMN quantity DOUBLE;
ALTER TABLE store.limits ADD COLUMN cause VARCHAR;

CREATE TABLE store.remedies (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    asset VARCHAR NOT NULL,
    trade DOUBLE NOT NULL,
    quantity DOUBLE,
    use_after DOUBLE NOT NULL,
    breaks VARCHAR
);

-- The user's own words, which no restatement removes. `as_of` is a day of the breach.
CREATE TABLE store.acknowledgements (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    acknowledged_by VARCHAR NOT NULL,
    note VARCHAR,
    acknowledged_at TIMESTAMP NOT NULL
);

-- Days reviewed so far lack all of the above.
DELETE FROM store.reviews;
