"""What the estimators that search from several starts share."""

from contextlib import AbstractContextManager
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils import check_random_state

from sktrop._support import parameters
from sktrop._support.arrays import Floats
from sktrop._support.atomic_fit import atomic
from sktrop._support.restarts import Budget
from sktrop._support.threads import limit_threads
from sktrop._support.validation import validate_rows


class SearchingEstimator(BaseEstimator):
    """The parameters of a search, and a ``fit`` that leaves a whole model or none."""

    def __init__(
        self,
        n_init: int,
        max_iter: int,
        random_state: int | np.random.RandomState | None,
        n_jobs: int | None,
        verbose: int,
    ) -> None:
        self.n_init = n_init
        self.max_iter = max_iter
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _rules(self) -> dict[str, parameters.Rule]:
        """Return the rule of each parameter. A subclass adds its own."""
        return {
            "n_init": parameters.POSITIVE_INTEGER,
            "max_iter": parameters.POSITIVE_INTEGER,
            "random_state": parameters.RANDOM_STATE,
            "n_jobs": parameters.N_JOBS,
            "verbose": parameters.VERBOSE,
        }

    def _budget(self) -> Budget:
        random_state = check_random_state(self.random_state)
        return Budget(
            int(self.n_init), int(self.max_iter), random_state, self.n_jobs, bool(self.verbose)
        )

    def _threads(self) -> AbstractContextManager[None]:
        """Limit the threads. The parameter may have changed since ``fit``."""
        parameters.check_parameters(self, n_jobs=parameters.N_JOBS)
        return limit_threads(self.n_jobs)

    def _fit_rows(self, X: Floats) -> None:
        """Set the fitted attributes from checked rows."""
        raise NotImplementedError

    @atomic
    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Search on the rows. After an error or Ctrl-C, the estimator is as it was before.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows, with at least two columns.
        y : Ignored
            Present for scikit-learn's protocol.

        Returns
        -------
        self
            The fitted estimator.
        """
        parameters.check_parameters(self, **self._rules())
        with self._threads():
            self._fit_rows(validate_rows(self, X, reset=True))
        return self
