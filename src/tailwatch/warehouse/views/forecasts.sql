-- Each portfolio on each day.
CREATE VIEW portfolios AS SELECT
    as_of,  -- The close at which the portfolio is held.
    portfolio,  -- Its name in the settings.
    kind,  -- equal, positions or optimised.
    description,  -- How its weights are chosen, in words.
    nav,  -- Net asset value in the base currency; NULL if unknown.
    cash  -- The fraction of net asset value that is not in any asset.
FROM store.books WHERE superseded_in IS NULL;

-- The weights behind each forecast. An asset that is not held has no row.
CREATE VIEW weights AS SELECT
    as_of,  -- The close at which the weights are held.
    portfolio,  -- The portfolio's name.
    asset,  -- The asset's name.
    weight  -- Fraction of net asset value; negative for a short position.
FROM store.weights WHERE superseded_in IS NULL;

-- Fitted parameters at each refit.
CREATE VIEW parameters AS SELECT
    fitted_on,  -- The last date of the estimation window.
    model,  -- The model's name.
    asset,  -- The asset of a margin; NULL for the copula or a portfolio's own model.
    name,  -- The parameter's name.
    value,  -- Its estimate.
    portfolio  -- Set for a model of the portfolio's own return.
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
    d.fitted_on  -- The refit whose parameters were used.
FROM store.forecasts f JOIN store.distributions d USING (as_of, portfolio, model, horizon)
WHERE f.superseded_in IS NULL AND d.superseded_in IS NULL;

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
    volatility  -- Standard deviation of the forecast return.
FROM main.forecasts JOIN store.outcomes USING (as_of, portfolio, model, horizon);
