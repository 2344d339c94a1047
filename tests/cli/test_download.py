from weather_server import closed_port, serving, short_epw


def test_download_reports_and_retries(cli, monkeypatch):
    with serving(monkeypatch) as server:
        urls = [server.add("/USA_a.epw", short_epw()), server.add("/USA_b.epw", short_epw(), 404)]
        index = f"weather.energyplus.index={server.add_index(urls)}"
        arguments = ["download", "--set", "weather.sources=energyplus", "--set", index]
        first = cli(*arguments)
        second = cli(*arguments, "--retry-failed", "--refresh-index")
    assert first.exit_code == 0
    assert "Downloading 2 files" in first.stderr
    assert "USA_b.epw: Not downloaded" in first.stderr
    assert first.stdout == "In weather-cache: 1 file; 1 could not be downloaded.\n"
    assert second.stdout == "In weather-cache: 2 files.\n"
    assert server.paths().count("/master.geojson") == 2


def test_download_fails_when_it_gets_nothing(cli, monkeypatch):
    with serving(monkeypatch) as server:
        for source, cause in [
            ("sample", "nothing to download"),
            (server.add("/a.epw", None), "No file could be downloaded"),
            (f"http://127.0.0.1:{closed_port()}/a.epw", "cannot be reached"),
        ]:
            result = cli("download", "--set", f"weather.sources={source}")
            assert result.exit_code == 2
            assert cause in result.stderr
