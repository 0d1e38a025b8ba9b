"""What an optimiser can minimise. Each is long-only and fully invested, with zero means."""

from tailwatch.riskmodels.allocation.shortfall import minimum_es
from tailwatch.riskmodels.allocation.variance import minimum_variance

__all__ = ["minimum_es", "minimum_variance"]
