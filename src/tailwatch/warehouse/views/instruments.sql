-- Each bond, option and forward that is priced, on each day.
CREATE VIEW valuations AS SELECT
    as_of,  -- The close at which it is valued.
    portfolio,  -- The portfolio's name.
    asset,  -- The instrument's name.
    v.kind,  -- bond, option or forward.
    weight * nav / exposure AS quantity,  -- Face value, contracts, or the amount bought; NULL if net asset value is unknown.
    price,  -- A bond's clean price for 100, an option's for one unit, or today's forward rate.
    is_quote <> 0 AS is_quote,  -- Whether that price is the day's quote. Otherwise a model carried it from the latest one.
    accrued,  -- A bond's accrued interest for 100.
    quantity * worth AS value,  -- In the base currency, with accrued interest.
    yield,  -- To maturity, as a fraction, compounded at the coupon's frequency.
    modified_duration,  -- In years, at that yield.
    quantity * dv01 AS dv01,  -- The position's loss in the base currency if its zero curves rise by one basis point.
    spread,  -- A bond's own continuous spread over its zero curve, as a fraction.
    implied_volatility,  -- An option's own volatility, as a fraction.
    delta,  -- The change in an option's price for one of its underlying.
    gamma,  -- The change in delta for one of the underlying.
    vega,  -- The change in its price for one of volatility, which is 100 points.
    theta,  -- The change in its price over a year.
    quantity * size * delta * spot AS delta_amount,  -- The holding of the underlying that moves as the position does, in the base currency.
    quantity * size * gamma * spot * spot / 100 AS gamma_amount,  -- The change in that if the underlying rises by 1%.
    quantity * size * vega / 100 AS vega_amount,  -- The position's gain if volatility rises by one point.
    quantity * size * theta / 365 AS theta_amount,  -- Its gain from one calendar day.
    terms  -- As JSON, with the defaults that were used.
FROM store.valuations v JOIN main.weights USING (as_of, portfolio, asset)
JOIN main.portfolios USING (as_of, portfolio) WHERE v.superseded_in IS NULL;

-- The headline scenarios' one-day ES by class of risk, for a reported book with instruments. The parts add up as contributions do.
CREATE VIEW class_contributions AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    name AS class,  -- time, shares, rates, credit, currency or volatility. Each is added to those before it.
    confidence,  -- Confidence level, such as 0.99.
    value AS es,  -- Its part of ES, as a fraction of net asset value.
    value * nav AS es_amount  -- The same in the base currency.
FROM store.sensitivities s JOIN main.portfolios USING (as_of, portfolio) WHERE s.kind = 'class';

-- The latest day's profit and loss by cause, for a reported book with instruments.
CREATE VIEW pnl_causes AS SELECT
    as_of AS date,  -- The day on which it was made.
    portfolio,  -- The portfolio's name.
    name AS cause,  -- As class in class_contributions; or quotes, for what the factors do not explain.
    value AS gain,  -- As a fraction of the net asset value of the day before.
    value * x AS amount  -- The same in the base currency.
FROM store.sensitivities WHERE kind = 'cause';

-- DV01 by maturity, on the days that were reported.
CREATE VIEW curve_risk AS SELECT
    as_of,  -- The close at which the book is held.
    portfolio,  -- The portfolio's name.
    name AS factor,  -- The point of a zero curve, such as curve:USD:10Y.
    x AS maturity,  -- In years.
    value AS loss,  -- If that point alone rises by one basis point, as a fraction of net asset value.
    value * nav AS dv01  -- The same in the base currency.
FROM store.sensitivities s JOIN main.portfolios USING (as_of, portfolio) WHERE s.kind = 'dv01';

-- A reported book with options, if all prices and all volatilities move at once.
CREATE VIEW spot_volatility_grid AS SELECT
    as_of,  -- The close at which the book is held.
    portfolio,  -- The portfolio's name.
    x AS spot_move,  -- The return of every price, and of every currency that an option is on.
    y AS volatility_move,  -- The relative change in every volatility: 0.5 adds half.
    value AS gain,  -- As a fraction of net asset value.
    value * nav AS amount  -- The same in the base currency.
FROM store.sensitivities s JOIN main.portfolios USING (as_of, portfolio) WHERE s.kind = 'grid';
