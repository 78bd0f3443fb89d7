"""The long run, as a part of a network's document."""

from __future__ import annotations

from typing import NamedTuple

from symedf.answers.long_run.formulas import ClosedForm
from symedf.answers.long_run.prediction import DISCLAIMER, Prediction, predict
from symedf.documents.closed_form import is_readable
from symedf.documents.prediction import cause_sentences, model_sentences
from symedf.errors import LimitError
from symedf.model.flows import is_piecewise_linear
from symedf.model.network import Network


class Forecast(NamedTuple):
    """``remarks`` are sentences: why, how far to trust it, and why there is no closed ``form``.

    A form that ``is_too_long`` to read is left for ``predict`` to write.
    """

    prediction: Prediction
    form: ClosedForm | None
    remarks: list[str]
    is_too_long: bool = False

    @classmethod
    def of(cls, network: Network, symbolic: bool, method: str = "auto") -> Forecast:
        """Closed forms come only with ``symbolic`` formulas. ``method`` is as for ``predict``."""
        prediction = predict(network, method=method)
        form = None
        remarks = [*model_sentences(prediction), *cause_sentences(prediction), DISCLAIMER]
        if prediction.method == "sampled":
            remarks.append("It is sampled, and each number has its standard error beside it.")
        remarks += [f"Warning: {warning}." for warning in prediction.warnings]
        if symbolic and not is_piecewise_linear(network):
            remarks.append("With a uniform or c.d.f. deadline there is no closed form.")
        elif symbolic:
            try:
                form = prediction.closed_form
            except LimitError:
                remarks.append("The closed forms are too long to write.")
        if form is not None and not is_readable(form):
            return cls(prediction, None, remarks, is_too_long=True)
        return cls(prediction, form, remarks)
