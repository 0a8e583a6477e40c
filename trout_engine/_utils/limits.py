"""The largest input that TROUT takes. Each limit is checked before the memory is asked for."""

from ..errors import TroutError

MAX_FILE_BYTES = 1_000_000_000
"""The size of one file."""
MAX_UNPACKED_BYTES = 2_000_000_000
"""The size of what the archives and compressed files of one load unpack to."""
MAX_SERIES = 1_000_000
"""The number of series, and so also of files."""
MAX_SAMPLES = 50_000_000
"""The length of one series: a day of ECG at 500 Hz fits."""
MAX_VALUES = 300_000_000
"""Series × channels × samples of the longest series: 2.4 GB as 64-bit numbers."""


def check_size(series: int, samples: int, channels: int = 1) -> None:
    """Raise a `TroutError` if an array of this shape would pass a limit."""
    if series > MAX_SERIES:
        raise TroutError(
            f"There are {series:,} series, and the limit is {MAX_SERIES:,}. Use fewer of them, "
            "or check that series and samples are not swapped."
        )
    if samples > MAX_SAMPLES:
        raise TroutError(
            f"A series has {samples:,} samples, and the limit is {MAX_SAMPLES:,}. "
            "Use a shorter stretch, or a lower sample rate."
        )
    check_values(series * channels * samples)


def check_values(count: int) -> None:
    """Raise a `TroutError` if this many numbers are more than may be held."""
    if count > MAX_VALUES:
        raise TroutError(
            f"The data take {count:,} values, and the limit is {MAX_VALUES:,}. "
            "Use fewer or shorter series."
        )
