-- Each portfolio on each day.
CREATE VIEW portfolios AS SELECT
    as_of,  -- The close at which the portfolio is held.
    portfolio,  -- Its name in the settings.
    kind,  -- equal, value, sorted, positions, optimised or members.
    description,  -- How its weights are chosen, in words.
    nav,  -- Net asset value in the base currency; NULL if unknown.
    cash,  -- The fraction of net asset value in cash of the base currency. A future's notional takes none.
    back_cast  -- Whether positions from a later date, or from an undated file, stand in for that day's.
FROM store.books WHERE superseded_in IS NULL;

-- The weights behind each forecast. An asset that is not held has no row.
CREATE VIEW weights AS SELECT
    as_of,  -- The close at which the weights are held.
    portfolio,  -- The portfolio's name.
    asset,  -- The asset's name.
    weight  -- Fraction of net asset value; negative for a short position.
FROM store.weights WHERE superseded_in IS NULL;

-- What each portfolio held, with lots added up. A portfolio with no positions file holds its weights.
CREATE VIEW holdings AS SELECT
    as_of,  -- The close at which it is held.
    portfolio,  -- The portfolio's name.
    asset,  -- The instrument's name.
    kind,  -- asset, cash, future, bond, option, forward, or other.
    if(count(quantity) = count(*), sum(quantity), NULL) AS quantity,  -- Shares, contracts, face value or units of cash, as delivered; NULL if not given.
    if(count(value) = count(*), sum(value), NULL) AS value,  -- Its part of net asset value, in the base currency. A future's is its gain, not its notional.
    if(count(weight) = count(*), sum(weight), NULL) AS weight,  -- Its exposure as a fraction of net asset value. A future's is its notional.
    currency,  -- The currency of its price, or of the cash; NULL if not stated.
    min(terms) AS terms,  -- A bond's, option's or forward's terms, as JSON.
    min(quote) AS quote  -- Its price in the positions file; a bond's is clean, for 100 of face value.
FROM (
    FROM store.positions WHERE superseded_in IS NULL
    UNION ALL BY NAME
    SELECT as_of, portfolio, asset, weight, weight * nav AS value,
        if(regexp_full_match(asset, '[A-Z]{3} cash'), 'cash', 'asset') AS kind
    FROM main.weights JOIN main.portfolios p USING (as_of, portfolio) WHERE p.kind NOT IN ('positions', 'members')
) GROUP BY as_of, portfolio, asset, kind, currency;

-- Fitted parameters at each refit.
CREATE VIEW parameters AS SELECT
    fitted_on,  -- The last date of the estimation window.
    model,  -- The model's name.
    asset,  -- The asset of a margin; NULL for the copula or a portfolio's own model.
    name,  -- The parameter's name.
    value,  -- Its estimate.
    portfolio,  -- Set for a model that was fitted to this portfolio alone.
    standard_error  -- The sandwich standard error of a margin's parameter, if it was asked for.
FROM store.parameters WHERE superseded_in IS NULL;

-- VaR and expected shortfall, from every model for every portfolio.
CREATE VIEW forecasts AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    model,  -- The model's name.
    horizon,  -- Trading days ahead.
    confidence,  -- Confidence level, such as 0.99.
    var,  -- Value at risk: a loss, as a positive fraction of net asset value.
    es,  -- Expected shortfall: the mean loss beyond VaR, in the same unit.
    var_amount,  -- VaR in the base currency; NULL if net asset value is unknown.
    es_amount,  -- Expected shortfall in the base currency; NULL likewise.
    d.volatility,  -- Standard deviation of the forecast return.
    d.fitted_on,  -- The refit whose parameters were used.
    var_error,  -- Standard error of VaR from simulation alone, in its unit; NULL if nothing was simulated.
    es_error,  -- The same for expected shortfall.
    coalesce(as_of = r.issued_on, false) AS issued,  -- True if made on its day: by a run whose last day was as_of, when no run had gone further. False if backfilled.
    horizon = 1 OR coalesce(n.place % horizon = 0, false) AS in_backtest  -- Whether backtests use it: every horizon-th as-of date from the first, so that no two overlap.
FROM store.forecasts f JOIN store.distributions d USING (as_of, portfolio, model, horizon)
LEFT JOIN store.as_of_dates n USING (as_of)
LEFT JOIN (
    SELECT run_id, portfolio AS issued_for, as_of AS issued_on FROM store.run_days
    QUALIFY as_of = max(as_of) OVER (PARTITION BY portfolio ORDER BY run_id)
) r ON r.run_id = f.run_id AND r.issued_for = f.portfolio
WHERE f.superseded_in IS NULL AND d.superseded_in IS NULL;

-- Why each house forecast differs from the average of its members. That average is multiplied by
-- both scales; at one day, its shape is also moved towards that of the track record.
CREATE VIEW house_corrections AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    horizon,  -- Trading days ahead.
    shock_scale,  -- Above 1 when the assets have lately fallen harder than their volatilities suggest.
    record_scale,  -- Above 1 when the portfolio has moved more than was forecast, or is presumed to.
    record_days  -- The number of past days in the track record.
FROM store.corrections WHERE superseded_in IS NULL;

-- The part of a joint forecast that is not in its scenarios: an add-on for optimised weights.
CREATE VIEW add_ons AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    model,  -- The model's name.
    horizon,  -- Trading days ahead.
    confidence,  -- Confidence level, such as 0.99.
    var * (1 - 1 / scale) AS var,  -- The add-on's part of VaR, as a fraction of net asset value.
    es * (1 - 1 / scale) AS es,  -- Its part of expected shortfall.
    scale,  -- The forecast over the scenarios' own figure; at least 1.
    record_days  -- The number of past days in the track record behind it.
FROM main.forecasts JOIN store.add_ons USING (as_of, portfolio, model, horizon) WHERE superseded_in IS NULL;

-- Each forecast whose horizon has ended, beside what happened.
CREATE VIEW outcomes AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    model,  -- The model's name.
    horizon,  -- Trading days ahead.
    confidence,  -- Confidence level, such as 0.99.
    var,  -- Value at risk: a loss, as a positive fraction of net asset value.
    es,  -- Expected shortfall: the mean loss beyond VaR, in the same unit.
    var_amount,  -- VaR in the base currency; NULL if net asset value is unknown.
    es_amount,  -- Expected shortfall in the base currency; NULL likewise.
    date,  -- The day on which the horizon ends.
    realised,  -- The simple return of the forecast's weights over the horizon.
    realised < -var AS breach,  -- Whether the loss was greater than VaR.
    pit,  -- The forecast's probability of a return at or below the realised one.
    volatility,  -- Standard deviation of the forecast return.
    var_error,  -- Standard error of VaR from simulation alone, in its unit; NULL if nothing was simulated.
    es_error,  -- The same for expected shortfall.
    issued,  -- True if the forecast was made on its day; false if backfilled.
    in_backtest,  -- Whether backtests use it: every horizon-th as-of date from the first, so that no two overlap.
    model_priced  -- How many bonds, options and forwards ended at a model's price, for want of a quote.
FROM main.forecasts JOIN store.outcomes USING (as_of, portfolio, model, horizon);
