"""What the evaluation supports, in plain words and no more."""

import math
from dataclasses import dataclass, field, replace

from eepas_app.report.wording import counted, in_prose, interval, listed, number, opening, signed
from eepas_core.evaluation.records import Bootstrap, Evaluation, Gain, distinct_results
from eepas_core.models.registry import leading

_FEW_TARGETS = 50
_NOTABLE_GAIN = 0.1
_NARROWLY = 0.02  # an interval that ends this near 0 only just leaves it out
# The reference model, in plain words.
SIMPLE_MAPS = {"ppe": "simple map of past earthquakes", "sup": "map with the same rate everywhere"}
_SUBJECTS = {"N": "number", "M": "magnitudes", "S": "places"}  # by a test's last word


@dataclass(frozen=True)
class Verdict:
    """The headline and the sentences stand on the first screen, so they use no term of art."""

    outcome: str  # better, worse, unclear or untested
    headline: str
    sentences: list[str]
    details: list[str] = field(default_factory=list)  # for the section on skill


def outcome_of(gain: Gain) -> str:
    """A result is clear only if both intervals exist and lie on the same side of 0."""
    if gain.value is None:
        return "untested"
    sides = {_side(gain), _side(gain.bootstrap)}
    return "better" if sides == {1} else "worse" if sides == {-1} else "unclear"


def _side(ends: Gain | Bootstrap | None) -> int | None:
    if not ends or ends.low is None or ends.high is None:
        return None
    return 1 if ends.low > 0 else -1 if ends.high < 0 else 0


def verdict_of(evaluation: Evaluation | None) -> Verdict:
    if evaluation is None:
        sentences = [
            "The study has no testing period. A good fit does not show that a model forecasts "
            "well; set `periods.testing_end` to test it."
        ]
        return Verdict("untested", "The models were fitted, but not tested.", sentences)
    if not evaluation.observed:
        cause = (
            "No earthquake of this size came in the testing period."
            if evaluation.windows_scored
            else "The catalog does not cover any of the past forecasts in full."
        )
        sentences = [f"{cause} That is neither a pass nor a failure."]
        return Verdict("untested", "The forecasts are not testable.", sentences)

    lead, *others = leading(list(reversed(evaluation.expected)))
    gain = evaluation.information_gain[f"{lead}_vs_{evaluation.reference}"]
    details = [
        _intervals(lead, evaluation.reference, gain),
        _evidence(evaluation, gain),
        _totals(evaluation, lead, gain),
        *(_beside(evaluation, name) for name in others),
    ]
    verdict = verdict_on_gain(evaluation, lead, "this model", "a test on past years")
    return replace(verdict, details=[*filter(None, details)])


def verdict_on_gain(evaluation: Evaluation, model: str, subject: str, trial: str) -> Verdict:
    """There must be a target. The headline calls the model `subject`, and its test `trial`."""
    gain = evaluation.information_gain[f"{model}_vs_{evaluation.reference}"]
    outcome, simple_map = outcome_of(gain), SIMPLE_MAPS[evaluation.reference]
    headline = {
        "better": f"In {trial}, {subject} did better than a {simple_map}.",
        "worse": f"In {trial}, {subject} did worse than a {simple_map}.",
        "unclear": f"{opening(trial)} shows no clear difference from a {simple_map}.",
        "untested": f"How {subject} compares with a {simple_map} cannot be measured.",
    }[outcome]
    counts = (
        f"It expected {expected_number(evaluation.expected[model])} earthquakes where "
        f"{evaluation.observed:,} came{_consistency(evaluation, model)}."
    )
    return Verdict(outcome, headline, [_gain_as_a_factor(gain), counts])


def expected_number(value: float) -> str:
    """A few days' forecasts expect far less than one earthquake, which is not to read as 0.0."""
    return number(value, ",.1f" if value >= 1 else ".2g")


def _gain_as_a_factor(gain: Gain) -> str:
    """The probability gain, which is e to the power of the information gain."""
    if gain.value is None:
        return "An earthquake came where one of the two gave it no chance at all."
    earthquakes = f"{'only ' * (gain.targets < _FEW_TARGETS)}{counted(gain.targets, 'earthquake')}"
    ends = gain.interval_ends  # the verdict rests on both intervals, so their span is shown
    within = f" (95% interval {_factor(min(ends))} to {_factor(max(ends))})" if ends else ""
    return (
        f"On average it made each earthquake {_factor(gain.value)} times as likely as that map "
        f"did{within}, judged on {earthquakes}. {_meaning(gain)}"
    )


def _factor(gain: float) -> str:
    """One near 1 gets more digits, to show which side it is on."""
    if 0 < abs(gain) < 0.06:
        return f"{math.exp(gain):.{-math.floor(math.log10(abs(gain)))}f}"
    return f"{math.exp(gain):.1f}" if 0 <= gain < 2.3 else number(math.exp(min(gain, 700)), ".2g")


def _meaning(gain: Gain) -> str:
    if outcome_of(gain) != "unclear":
        only_just = "only just " * (min(map(abs, gain.interval_ends)) < _NARROWLY)
        return f"That is {only_just}distinguishable from chance."
    if _side(gain) != 0 and _side(gain.bootstrap) is None:
        return "There are too few data to rule out chance."
    return "That may be chance."


def _consistency(evaluation: Evaluation, model: str) -> str:
    """Of the tests made window by window. Summed tests see the future, so none counts here."""
    run = distinct_results(evaluation.tests[model])
    if failed := [key for key, result in run.items() if result == "failed"]:
        subjects = (_SUBJECTS.get(key.rpartition("_")[2], "joint likelihood") for key in failed)
        about = listed(list(dict.fromkeys(subjects)))
        return f", and failed {len(failed)} of {len(run)} consistency tests, on their {about}"
    return f", and passed all {len(run)} consistency tests" if run else ""


def _beside(evaluation: Evaluation, model: str) -> str:
    """How another leading model did, alone and as a part."""
    gain = evaluation.information_gain[f"{model}_vs_{evaluation.reference}"]
    if gain.value is None:
        return ""
    text = f"{opening(in_prose(model))} alone gains {signed(gain.value)}"
    part = evaluation.contribution.get(model)
    if part and (added := part.all_targets.added).value is not None:
        doubt = ", which may be chance" * (outcome_of(added) == "unclear")
        text += f"; to the other models it adds {signed(added.value)}{doubt}"
    return f"{text}."


def _intervals(model: str, reference: str, gain: Gain) -> str:
    if gain.value is None:
        return gain.note or ""
    stated = [
        f"there are too few data for a {name} interval"
        if _side(ends) is None
        else f"the 95% {name} interval is {interval(ends)}"
        for name, ends in (("t", gain), ("block-bootstrap", gain.bootstrap))
    ]
    return (
        f"The verdict rests on the gain of {in_prose(model)} over {in_prose(reference)}, which is "
        f"{signed(gain.value)} per target: {', and '.join(stated)}."
    )


def _evidence(evaluation: Evaluation, gain: Gain) -> str:
    windows = [window for window in evaluation.windows if window.scored]
    counts = [window.observed or 0 for window in windows]
    active = sum(map(bool, counts))
    text = f"Targets fell in {active} of {counted(len(windows), 'scored window')}."
    if active > 1 and (value := gain.value):
        most = max(range(len(windows)), key=lambda n: gain.per_window[n] * value)
        rest = (sum(gain.per_window) - gain.per_window[most]) / (sum(counts) - counts[most])
        text += (
            f" Without the window that weighs most (from {windows[most].start}, with "
            f"{counted(counts[most], 'target')}), the gain is {signed(rest)}."
        )
    return text


def _totals(evaluation: Evaluation, model: str, gain: Gain) -> str:
    """A model gains by expecting the right number, even if it places no target better."""
    if gain.value is None:
        return ""
    own, reference = evaluation.expected[model], evaluation.expected[evaluation.reference]
    from_totals = math.log(own / reference) - (own - reference) / evaluation.observed
    if abs(from_totals) < _NOTABLE_GAIN:
        return ""
    return (
        f"The models’ different totals account for {signed(from_totals)} of the gain; scaled to "
        f"the same total, it is {signed(gain.value - from_totals)}."
    )
