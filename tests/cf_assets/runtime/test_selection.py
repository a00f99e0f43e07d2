"""What `--select` takes. tests/release holds each released group to its members."""

import pytest

from cf_assets.definitions import defs
from cf_assets.runtime.selection import selected_assets
from cf_resources.errors import SettingsError


def selected(text, with_upstream=False):
    return {key.to_user_string() for key in selected_assets(defs, text, with_upstream)}


def test_a_subject_is_all_that_the_ui_shows_in_its_group():
    specs = defs.resolve_all_asset_specs()

    for group in {spec.group_name for spec in specs}:
        assert selected(f"subject:{group}") == {s.key.to_user_string() for s in specs if s.group_name == group}
    assert selected("group:index") == selected("subject:index")
    assert selected("subject:returns") == selected("group:returns,group:returns_drawn")


@pytest.mark.parametrize(
    ("text", "holds", "lacks"),
    [
        ('group:"staging"', "event_matches", "matched_dividends"),
        ("group:stag*", "event_matches", "matched_dividends"),
        ("+group:marts", "raw_announcements", "components"),
        ("group:realtime+", "pst_2", "components"),
        ("1+group:reference", "raw_announcements", "edgar_downloads"),
        ("group:staging and subject:index", "event_matches", "splits"),
        ("not group:raw", "calendar", "raw_shares"),
        ("group:nothing or group:raw", "raw_shares", "calendar"),
        ("*components, calendar", "splits", "components_realtime"),
    ],
)
def test_group_names_work_anywhere_in_a_selection(text, holds, lacks):
    assert selected(text) & {holds, lacks} == {holds}


def test_upstream_assets_come_along_when_asked():
    assert selected("group:reference", with_upstream=True) > selected("group:reference") | {"raw_announcements"}


@pytest.mark.parametrize("text", ["group:nothing", "subject:staging", "calendar,nothing", "group:"])
def test_a_clause_that_matches_nothing_is_named(text):
    with pytest.raises(SettingsError, match=f"{text.split(',')[-1]!r} matches no asset"):
        selected(text)
