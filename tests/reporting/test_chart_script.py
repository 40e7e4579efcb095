from carbonclear.reporting.chart_script import chart_script

uncached_script = chart_script.__wrapped__


def test_the_script_is_bundled_once_and_then_read_from_the_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    script = uncached_script()
    assert "window.vegaEmbed" in script
    assert "</script" not in script.lower() and "<!--" not in script  # they would end its element

    (kept,) = (tmp_path / "carbonclear").iterdir()
    kept.write_text("kept")
    assert uncached_script() == "kept"


def test_an_unusable_cache_folder_is_no_error(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert "window.vegaEmbed" in uncached_script()
