-- The models ranked by their joint loss for VaR and ES, on each day that was reported.
CREATE VIEW league AS SELECT
    as_of,  -- The sample holds the outcomes known on this date.
    portfolio,  -- The portfolio's name.
    horizon,  -- Trading days ahead.
    confidence,  -- Confidence level, such as 0.99.
    model,  -- The model's name.
    is_headline,  -- Whether it is the model that the others are measured against.
    days,  -- The outcomes that all the models share, on which each has a positive ES.
    rank,  -- 1 for the lowest loss; NULL on fewer than 20 days, as are all the figures.
    loss,  -- Mean FZ0 loss; lower is better.
    loss_difference,  -- Its loss less the headline's; negative if it did better.
    dm_statistic,  -- Diebold-Mariano statistic of that difference; NULL for the headline.
    dm_p_value,  -- Its two-sided p-value.
    mcs_p_value,  -- Its p-value in the model confidence set.
    in_mcs,  -- Whether it is in the 90% set: those that cannot be told from the best.
    passes,  -- Whether kupiec, dynamic-quantile and acerbi-szekely-ridge on its whole record pass together at 5%; NULL if not testable.
    capital_saving,  -- One less its mean VaR over the headline's; NULL unless it passes.
    loss_reduction,  -- One less its mean ES over the headline's; NULL unless it passes.
    breach_rate,  -- The share of those days on which VaR was breached.
    es_mae,  -- The absolute gap between loss and ES on breach days, averaged over all days.
    es_mse,  -- The same for the squared gap.
    reason  -- Why a comparison is not testable; otherwise NULL.
FROM store.league;

-- Each model's errors of coverage and of ES across portfolios (Cerrato and others 2015), on the
-- days of the league table.
CREATE VIEW coverage_errors AS SELECT
    as_of,  -- The sample holds the outcomes known on this date.
    model,  -- The model's name.
    horizon,  -- Trading days ahead.
    confidence,  -- Confidence level, such as 0.99.
    count(breach_rate) AS portfolios,  -- The portfolios with enough days to be counted.
    avg(breach_rate - (1 - confidence) ORDER BY portfolio) AS bias,  -- Mean of breach rate less tail probability; positive if VaR is too low.
    sqrt(avg((breach_rate - (1 - confidence)) ** 2 ORDER BY portfolio)) AS rmse,  -- Root mean square of the same gaps.
    avg(es_mae ORDER BY portfolio) AS es_mae,  -- Mean of the portfolios' es_mae in league.
    avg(es_mse ORDER BY portfolio) AS es_mse  -- Mean of their es_mse.
FROM store.league GROUP BY as_of, model, horizon, confidence;

-- How likely each copula had found each day's joint move. Refit dates are in their own window,
-- and have no score.
CREATE VIEW log_scores AS SELECT
    date,  -- The day of the returns.
    model,  -- The model's name.
    log_score,  -- Log of the copula density forecast the day before, at the day's PITs; 0 is independence.
    assets  -- The number of assets with a return on that day.
FROM store.log_scores;

-- Diks' test of equal log scores, for each pair of copulas in both orders, on each day that was
-- reported.
CREATE VIEW copula_comparisons AS SELECT
    as_of,  -- The sample holds the scores up to this date.
    model,  -- The model's name.
    rival,  -- The model that it is compared with.
    days,  -- The days on which both were scored at the same PITs.
    score_difference,  -- Mean log score less the rival's; positive if the model did better.
    statistic,  -- That mean over its HAC standard error; NULL if not testable.
    p_value,  -- Two-sided; NULL if not testable.
    verdict,  -- better, worse or no difference at 5%, or not testable.
    reason  -- Why it is not testable; otherwise NULL.
FROM store.copula_comparisons;

-- Checks of each copula model on its own window, at each refit.
CREATE VIEW model_health AS SELECT
    fitted_on,  -- The refit date.
    model,  -- The model's name.
    asset,  -- The asset of a margin; NULL for the copula.
    test,  -- convergence, bounds, ljung-box, arch-lm, engle-ng, jarque-bera, kolmogorov-smirnov or cramer-von-mises.
    statistic,  -- The test's statistic; NULL for convergence and bounds, or if not testable.
    p_value,  -- For this asset alone.
    adjusted_p_value,  -- Allowing for the number of assets tested (Holm).
    verdict,  -- pass, reject or not testable, for this asset alone at 5%.
    unusual,  -- Whether it deserves a look: a rejection that survives the adjustment and contradicts the model.
    detail  -- What failed or is at a bound, or why it is not testable; otherwise NULL.
FROM store.model_health;
