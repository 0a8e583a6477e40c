"""Cancelling a job stops that job alone."""

import asyncio

from trout_engine._utils import checkpoint, watching


def test_a_job_is_not_watched_in_the_event_loop_that_it_reports_to():
    loop, reports = asyncio.new_event_loop(), []
    with watching(lambda *report: reports.append(report)):
        loop.call_soon_threadsafe(checkpoint)
    loop.run_until_complete(asyncio.sleep(0))
    loop.close()
    assert not reports
