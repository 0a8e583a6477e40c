"""A place to drop files, which stores them as they arrive."""

from collections.abc import Callable
from typing import Any

from trout_engine import TroutError

from ..state import Files, Store
from ..state.upload import Upload
from .controls import Dropzone


class Uploader:
    """Shows its progress and its problems through ``store``, and hands the files to ``take``."""

    def __init__(self, store: Store, take: Callable[[Files], None], **params: Any) -> None:
        self._store, self._take = store, take
        self._zone = Dropzone(self._receive, **{"whole_page": False, **params})
        self._upload: Upload | None = None

    def __panel__(self) -> Dropzone:
        return self._zone

    def _receive(self, message: dict[str, Any]) -> None:
        store, upload = self._store, self._upload
        self._upload = None
        try:
            if "begin" in message:
                self._upload = Upload(message["begin"])
            elif "failed" in message:
                raise TroutError(f"The browser could not read the files ({message['failed']}).")
            elif upload is None or store.status is None:
                pass  # it was cancelled
            elif "parts" in message:
                upload.add(message["parts"], message["data"])
                self._upload = upload
            else:
                self._take(upload.finish())
        except TroutError as error:
            store.jobs.give_up(error)
        except OSError as error:
            store.jobs.give_up(TroutError(f"The files could not be stored: {error.strerror}."))
        if self._upload is not None:
            store.jobs.wait_for("Uploading", self._upload.share)
        self._zone.answer(message["upload"], go_on=self._upload is not None)
