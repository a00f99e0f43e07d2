"""One service's code goes in its own folder. The import contracts hold the layers."""

from tests.support import ROOT

MOST_LOOSE_MODULES = 15


def test_only_what_all_downloads_share_lies_beside_the_folders():
    live = ROOT / "cf_resources" / "live"
    loose = [file.stem for file in live.glob("*.py")]
    services = {file.stem for file in live.glob("sources/[!_]*.py")}

    assert "source" in loose and "edgar" in services
    assert len(loose) <= MOST_LOOSE_MODULES
    assert [name for name in loose if name.partition("_")[0] in services] == []
