"""What a portfolio's report reads: only views, and only rows known on its day."""

THAT_DAY = "as_of = $as_of AND portfolio = $portfolio"
_THAT_LEVEL = f"{THAT_DAY} AND confidence = $confidence"
_HELD = f"SELECT asset FROM weights WHERE {THAT_DAY}"
_PART = "weight, var, es, es_share, es_amount, stand_alone_es"
_CHANGE = "since, var, es, var_amount, es_amount"

BOOK = f"""SELECT description, nav, cash, (
        SELECT max(as_of) FROM portfolios
        WHERE portfolio = $portfolio AND as_of < $as_of AND back_cast
    ) AS back_cast_until
    FROM portfolios WHERE {THAT_DAY}"""

FORECASTS = f"""SELECT model, horizon, confidence, var, es, var_amount, es_amount, fitted_on,
        var_error
    FROM forecasts WHERE {THAT_DAY} ORDER BY model, horizon, confidence"""

# Latest first, as is TRENDS.
OUTCOMES = """SELECT date, realised, var, breach FROM outcomes
    WHERE portfolio = $portfolio AND model = $model AND horizon = $horizon
        AND confidence = $confidence AND date <= $as_of
    ORDER BY date DESC LIMIT $n_days"""

VAR = f"SELECT var FROM forecasts WHERE {_THAT_LEVEL} AND model = $model AND horizon = $horizon"

CHECKS = """FROM (
        SELECT date, NULL AS "limit", 'fraction' AS unit, realised AS value, var AS maximum,
            if(breach, 'red', 'green') AS status
        FROM outcomes WHERE portfolio = $portfolio AND model = $model AND horizon = $horizon
            AND confidence = $confidence
        UNION ALL
        SELECT as_of, name, unit, value, maximum, status FROM limits WHERE portfolio = $portfolio
    ) WHERE date > $after AND date <= $as_of ORDER BY date, "limit" NULLS FIRST"""

BACKTESTS = f"""SELECT model, horizon, confidence, days, is_recent, breaches, expected, test,
        p_value, verdict, reason
    FROM backtests WHERE {THAT_DAY} ORDER BY model, horizon, days, confidence, test"""

LEAGUE = f"""SELECT model, days, rank, loss_difference, dm_p_value, in_mcs, passes,
        capital_saving
    FROM league WHERE {THAT_DAY} AND horizon = 1 AND confidence = $confidence
        AND loss_difference IS NOT NULL
    ORDER BY rank, model"""

COUNTS = f"""SELECT pnl, days, breaches_99, breaches_975, frtb_desk, ucits FROM regulatory_counts
    WHERE {THAT_DAY} AND model = $model AND days > 0 ORDER BY pnl DESC"""

# Largest first, long or short.
HOLDINGS = f"""SELECT asset, weight,
        max(value) FILTER (attribute = 'name') AS name,
        max(value) FILTER (attribute = 'sector') AS sector
    FROM weights LEFT JOIN assets USING (asset) WHERE {THAT_DAY}
    GROUP BY asset, weight ORDER BY round(abs(weight), 10) DESC, asset"""

# Gravest first. A finding about a holding warns for a week, and is listed for longer.
NOTICES = f"""SELECT DISTINCT * FROM (
        SELECT if(asset IS NULL OR asset IN ({_HELD}) OR kind LIKE '%-jump', severity, 'info')
            AS severity,
            kind, message, model, asset
        FROM notices
        WHERE $as_of BETWEEN as_of AND until
            AND (portfolio IS NULL OR portfolio = $portfolio)
        UNION ALL
        SELECT if($as_of <= until + 7, severity, 'info'), kind, detail, NULL, asset
        FROM data_issues
        WHERE $as_of BETWEEN known_on AND until + 90 AND (
            asset IS NULL OR asset IN ({_HELD})
            OR asset IN (SELECT pair FROM rates)
        )
    )
    ORDER BY severity <> 'error', severity <> 'warning', kind, asset, model, message"""

BASIS = f"SELECT * EXCLUDE (as_of, portfolio, confidence) FROM explanations WHERE {_THAT_LEVEL}"

PARTS = f"""FROM (
        SELECT 'asset' AS attribute, asset AS member, value AS name, {_PART}, marginal_es,
            tail_return
        FROM contributions LEFT JOIN (FROM assets WHERE attribute = 'name') USING (asset)
        WHERE {_THAT_LEVEL}
        UNION ALL SELECT attribute, member, NULL, {_PART}, NULL, NULL
        FROM group_contributions WHERE {_THAT_LEVEL}
    )
    ORDER BY attribute <> 'sector', attribute <> 'currency', attribute, es DESC, member"""

HEDGES = f"""SELECT asset, trade, trade_amount, es_after FROM hedges WHERE {_THAT_LEVEL}
    ORDER BY es_after, asset"""

CAUSES = f"SELECT cause, {_CHANGE} FROM changes WHERE {_THAT_LEVEL}"

CHANGE = f"SELECT 'all' AS cause, {_CHANGE} FROM total_changes WHERE {_THAT_LEVEL}"

STRESS = f"""SELECT * EXCLUDE (as_of, portfolio) FROM stress WHERE {THAT_DAY}
    ORDER BY loss DESC, name"""

LIMITS = f"""SELECT name, unit, subject, value, maximum, use, status FROM limits WHERE {THAT_DAY}
    ORDER BY status <> 'red', status <> 'unknown', status <> 'amber', use DESC, name"""

TRENDS = """SELECT as_of, volatility, correlation, tail_dependence FROM forecasts f
    LEFT JOIN (FROM dependence WHERE model = $copula) USING (as_of)
    WHERE portfolio = $portfolio AND f.model = $model AND horizon = 1
        AND confidence = $confidence AND as_of <= $as_of
    ORDER BY as_of DESC LIMIT $n_days"""

TRADES = f"""SELECT target, target_es, asset, weight_before, weight_after, trade, trade_amount
    FROM trades LEFT JOIN (
        SELECT portfolio AS target, es AS target_es FROM forecasts
        WHERE as_of = $as_of AND model = $model AND horizon = 1 AND confidence = $confidence
    ) USING (target)
    WHERE {THAT_DAY} ORDER BY target, round(abs(trade), 10) DESC, asset"""

TRADE_LISTS = f"""SELECT target, turnover, cost, cost_amount, confidence, es_before, es_after
    FROM trade_lists WHERE {THAT_DAY} ORDER BY target"""

WEALTH = """SELECT date, max(wealth) FILTER (strategy = 'optimised') AS optimised,
        max(wealth) FILTER (strategy = 'equal') AS equal
    FROM track_records WHERE portfolio = $portfolio AND date <= $as_of
    GROUP BY date ORDER BY date"""

MEASURES = f"""SELECT strategy, period, days, annual_return, max_drawdown, es, sharpe, sortino,
        omega, mppm, turnover
    FROM performance WHERE {THAT_DAY} ORDER BY period, strategy DESC"""

FRONTIER = f"SELECT * EXCLUDE (as_of, portfolio) FROM frontiers WHERE {THAT_DAY} ORDER BY point"

ADD_ON = f"""SELECT var, es FROM add_ons
    WHERE {_THAT_LEVEL} AND model = $model AND horizon = 1 AND scale > 1"""
