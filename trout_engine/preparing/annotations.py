"""Which annotations mark events, and which are remarks on the recording."""

import re
from collections.abc import Sequence

# PhysioNet's codes for heartbeats, and its other codes: rhythm, noise, waves and comments.
BEAT_CODES = set("NLRBAaJSVrFejnE/fQ?")
_OTHER_CODES = set("[!]x()ptu`'^|~+sT*D=\"@")
# What EDF+, BrainVision, EEGLAB and MNE write about the recording itself.
_REMARK = re.compile(
    r"(bad|edge)([_ ].*)?|boundary|new segment.*|recording (start|end)s?|(start|end) of recording",
    re.IGNORECASE,
)
_SPLICE = re.compile(r"((bad|edge) )?boundary|new segment.*", re.IGNORECASE)


def is_splice(label: str) -> bool:
    """Whether the samples on either side of this mark were not recorded one after the other."""
    return bool(_SPLICE.fullmatch(label))


def event_labels(labels: Sequence[str]) -> list[str]:
    """Those of the different `labels` that mark events; all of them, if none does."""
    is_physionet = not {"N", "+", "~", "|"}.isdisjoint(labels)
    if is_physionet and set(labels) <= BEAT_CODES | _OTHER_CODES:
        events = [label for label in labels if label in BEAT_CODES]
    else:
        events = [label for label in labels if not _REMARK.fullmatch(label)]
    return events or list(labels)
