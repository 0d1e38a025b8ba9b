-- Each asset's price on each date, as last delivered.
CREATE VIEW prices AS SELECT
    date,  -- Trading date.
    asset,  -- The asset's name, as in the price files.
    price,  -- Adjusted close.
    source  -- The file that it came from.
FROM store.prices WHERE superseded_in IS NULL;

-- Each asset's return from the previous trading day.
CREATE VIEW returns AS SELECT
    date,  -- The day on which the return ends.
    asset,  -- The asset's name.
    simple_return  -- As a fraction: 0.01 is 1%.
FROM store.returns;

-- What the assets file says, one row for each cell.
CREATE VIEW assets AS SELECT
    asset,  -- The asset's name.
    attribute,  -- The column of the assets file, in lower case, such as name or sector.
    value  -- The cell's text.
FROM store.assets;
