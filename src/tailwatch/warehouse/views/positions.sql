-- How large each portfolio's positions are on each day, as fractions of net asset value. Futures
-- count at notional and options at delta. Cash and forwards count only in group_exposures.
CREATE VIEW exposures AS SELECT
    as_of,  -- The close at which the portfolio is held.
    portfolio,  -- The portfolio's name.
    long,  -- The sum of the long positions.
    short,  -- The sum of the short positions, as a positive number.
    long + short AS gross,  -- Long plus short.
    long - short AS net,  -- Long less short.
    all_cash AS cash,  -- Cash in every currency. A future's notional takes none.
    benchmark,  -- The portfolio that the next two are measured against, on the days that were reported.
    beta,  -- The portfolio's return for one of the benchmark's, in the day's scenarios.
    tracking_error  -- The standard deviation of the gap between their returns there, for a year.
FROM store.books LEFT JOIN store.benchmark_risk USING (as_of, portfolio) WHERE superseded_in IS NULL;

-- Exposures by sector and by currency, on the days that were reported.
CREATE VIEW group_exposures AS SELECT
    as_of,  -- The close at which the portfolio is held.
    portfolio,  -- The portfolio's name.
    attribute,  -- sector or currency.
    member,  -- The sector or currency; (none) for the assets that have none.
    long,  -- As a fraction of net asset value. A currency's includes cash and forwards.
    short,  -- Likewise, as a positive number.
    long + short AS gross,  -- Long plus short.
    long - short AS net  -- Long less short. Those of the currencies add up to 1.
FROM store.group_exposures;

-- How long each position would take to close, where volume is known, on the days that were reported.
CREATE VIEW liquidity AS SELECT
    as_of,  -- The close at which it is held.
    portfolio,  -- The portfolio's name.
    asset,  -- The asset's name.
    weight,  -- Its fraction of net asset value.
    quantity,  -- In shares or contracts; negative for a short position.
    volume,  -- The mean daily volume of the last 20 days.
    volume_share,  -- The share of that volume that can be traded: report.volume_share.
    abs(quantity) / (volume * volume_share) AS days_to_sell  -- Or to buy back.
FROM store.liquidity JOIN main.weights USING (as_of, portfolio, asset);

-- What each position of the close before made on each day, where net asset value is known. The
-- amounts add up to realised in outcomes, times that close's net asset value.
CREATE VIEW position_pnl AS SELECT
    date,  -- The day on which it was made.
    portfolio,  -- The portfolio's name.
    asset,  -- The position's name.
    amount,  -- In the base currency; negative for a loss.
    move  -- The asset's own return in the base currency.
FROM store.position_pnl SEMI JOIN (FROM store.outcomes WHERE horizon = 1) USING (as_of, date, portfolio);

-- What was bought and sold since the last report, which is the day in total_changes.
CREATE VIEW position_changes AS SELECT
    as_of,  -- The close at which the new positions are held.
    portfolio,  -- The portfolio's name.
    asset,  -- The position's name.
    trade,  -- The change that prices do not explain, as a fraction of net asset value; negative for a sale.
    trade * nav AS trade_amount,  -- The same in the base currency, at the close.
    quantity  -- In shares, contracts or face value; NULL if not known.
FROM store.position_changes JOIN main.portfolios USING (as_of, portfolio);

-- Each member's part of its parent's one-day headline VaR and ES, on the days that were reported.
-- The parts add up. What the stand-alone figures add up to beyond them is diversification.
CREATE VIEW member_contributions AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The parent's name.
    member,  -- The name of a portfolio in its members.
    confidence,  -- Confidence level, such as 0.99.
    var,  -- Its Euler contribution to VaR, as a fraction of the parent's net asset value.
    es,  -- Its Euler contribution to ES, in the same unit.
    var * nav AS var_amount,  -- The contribution to VaR in the base currency.
    es * nav AS es_amount,  -- The contribution to ES in the base currency.
    es / nullif(sum(es) OVER (PARTITION BY as_of, portfolio, confidence), 0) AS es_share,  -- Its share of the parent's ES.
    stand_alone_var * nav AS stand_alone_var_amount,  -- The member's own VaR, as in forecasts.
    stand_alone_es * nav AS stand_alone_es_amount  -- The member's own ES, likewise.
FROM store.member_contributions JOIN main.portfolios USING (as_of, portfolio);
