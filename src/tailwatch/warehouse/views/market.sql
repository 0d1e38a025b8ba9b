-- Each asset's price on each date, as last delivered. What the checks did is in data_issues.
CREATE VIEW prices AS SELECT
    date,  -- Trading date.
    asset,  -- The asset's name, as in the price files.
    price * factor AS price,  -- Adjusted close in the asset's currency, on the latest delivery's basis.
    source,  -- The file or URL that it came from.
    close,  -- The traded close, where the source has one beside the adjusted close.
    high,  -- The day's highest price, as delivered; NULL if the source has none.
    low,  -- The day's lowest price, likewise.
    volume  -- The number of shares traded, likewise.
FROM store.prices LEFT JOIN store.bars USING (date, asset) WHERE superseded_in IS NULL AND kind = 'price' AND isfinite(price);

-- Exchange rates, as last delivered.
CREATE VIEW rates AS SELECT
    date,  -- The rate's date.
    asset AS pair,  -- Such as EUR/USD.
    price AS rate,  -- The price of one unit of the first currency in the second.
    source  -- The file or URL that it came from.
FROM store.prices WHERE superseded_in IS NULL AND kind = 'rate' AND isfinite(price);

-- Points of yield curves, credit spreads and implied volatilities, as last delivered.
CREATE VIEW levels AS SELECT
    date,  -- The date of the quote.
    asset AS factor,  -- Such as curve:USD:10Y, spread:US_IG or volatility:VIX.
    kind,  -- curve, spread or volatility.
    price AS value,  -- As a fraction: 0.04 is 4%. A par curve's are par yields.
    source  -- The file or URL that it came from.
FROM store.prices
WHERE superseded_in IS NULL AND kind IN ('curve', 'spread', 'volatility') AND isfinite(price);

-- Every number that a source has delivered, with those that were replaced later. A price that only
-- came again on a new basis, after a dividend, has no second row: data_issues gives the ratio.
CREATE VIEW deliveries AS SELECT
    date,  -- The date that the number is for.
    asset,  -- The asset, or the currency pair.
    kind,  -- price, return, rate, market value, curve, spread or volatility.
    coalesce(first_price, price) AS value,  -- The number, as delivered.
    close,  -- The traded close, if it came beside an adjusted one.
    split,  -- New shares for each old one, if the source recorded a split.
    coalesce(first_source, source) AS source,  -- The file or URL.
    loaded.started_at AS loaded_at,  -- When the run that loaded it began, in UTC.
    replaced.started_at AS replaced_at  -- When the run that replaced it began; NULL if it is current.
FROM store.prices p JOIN store.runs loaded USING (run_id)
LEFT JOIN store.runs replaced ON replaced.run_id = p.superseded_in;

-- Each asset's return in the base currency since its last usable price. A day with none has no row.
CREATE VIEW returns AS SELECT
    date,  -- The day on which the return ends.
    asset,  -- The asset's name.
    simple_return,  -- As a fraction: 0.01 is 1%. For a curve or a spread, e to the power of its change, less 1.
    days  -- The trading days that it spans: more than 1 after a gap.
FROM store.returns;

-- What the assets file says, one row for each cell.
CREATE VIEW assets AS SELECT
    asset,  -- The asset's name.
    attribute,  -- The column of the assets file, in lower case, such as name or sector.
    value  -- The cell's text.
FROM store.assets;

-- Every finding about the data, and what was done about it.
CREATE VIEW data_issues AS SELECT
    date,  -- The date of the price concerned, or the first of several.
    asset,  -- The asset or currency pair; NULL if it concerns all.
    kind,  -- A short, stable name for what was found.
    action,  -- What was done, such as kept, set aside or adjusted.
    detail,  -- The finding in words.
    severity,  -- warning if someone should look at it, otherwise info.
    known_on,  -- The first date on which it could be known. No earlier forecast allows for it.
    until  -- The last date that it concerns.
FROM store.data_issues;
