"""Model health, summed up for each reported day."""

from datetime import date

from tailwatch.warehouse.database import Database
from tailwatch.warehouse.notices import Notice, store_notices, withdraw_notices
from tailwatch.warehouse.runs import latest_run
from tailwatch.warehouse.validation import unusual_health

MODEL_HEALTH = "model-health"
NAMED_ASSETS = 5
# A fit that did not converge has a warning of its own.
FINDINGS = {
    "bounds": "A parameter is at the edge of its range",
    "ljung-box": "Returns follow earlier ones more than the model allows (Ljung-Box)",
    "arch-lm": "Large moves cluster more than the model allows (ARCH-LM)",
    "engle-ng": "Volatility answers rises and falls otherwise than modelled (Engle-Ng)",
    "jarque-bera": "Returns are modelled as normal, and are not (Jarque-Bera)",
    "kolmogorov-smirnov": "The fitted distribution misses the returns (Kolmogorov-Smirnov)",
    "cramer-von-mises": "The fitted distribution misses the returns (Cramér-von Mises)",
}


def store_health_notices(db: Database, as_of: date, model: str) -> None:
    """A line a test, for one model since copulas share their margins, and never on page one."""
    notices = []
    for test, n_tested, assets in unusual_health(db, model, as_of):
        if test in FINDINGS:
            names = ", ".join(assets[:NAMED_ASSETS]) + " and others" * (len(assets) > NAMED_ASSETS)
            message = f"{FINDINGS[test]}, for {len(assets)} of {n_tested} assets: {names}."
            notices.append(Notice(as_of, as_of, MODEL_HEALTH, message, "info", model=model))
    withdraw_notices(db, [MODEL_HEALTH], latest_run(db), as_of)
    store_notices(db, notices, latest_run(db))
