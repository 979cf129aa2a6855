import pytest

from tui.language import choose_language, without_option


@pytest.fixture(autouse=True)
def english_system(monkeypatch):
    for name in ("ALLFIRE_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "en_GB.UTF-8")


@pytest.fixture
def bench(tmp_path):
    return tmp_path / "bench.toml"


@pytest.mark.parametrize(
    ("name", "value", "language"),
    [
        ("LANG", "zh_CN.UTF-8", "zh"),
        ("LC_MESSAGES", "zh_TW.UTF-8", "zh"),
        ("LC_ALL", "zh_CN.GB18030", "zh"),
        ("LANGUAGE", "zh_CN:en", "zh"),
        ("LANG", "de_DE.UTF-8", "en"),
        ("LC_ALL", "C", "en"),
        ("ALLFIRE_LANG", "fr", "en"),
    ],
)
def test_the_system_is_followed(monkeypatch, name, value, language):
    monkeypatch.setenv(name, value)
    assert choose_language([]) == language


def test_each_setting_overrides_those_after_it(monkeypatch, bench):
    words = ["list", "--bench", str(bench)]
    monkeypatch.setenv("LANG", "zh_CN.UTF-8")
    assert choose_language(words) == "zh"
    bench.write_text('language = "en"', encoding="utf-8-sig")
    assert choose_language(words) == "en"
    monkeypatch.setenv("ALLFIRE_LANG", "zh")
    assert choose_language(words) == "zh"
    assert choose_language([*words, "--lang", "en"]) == "en"
    assert choose_language(["--lang=en", *words]) == "en"


def test_the_bench_file_is_found_as_the_commands_find_it(monkeypatch, bench):
    bench.write_text('language = "zh"')
    monkeypatch.setenv("ALLFIRE_BENCH", str(bench))
    assert choose_language([]) == "zh"


@pytest.mark.parametrize("content", [b"language = ", b"language = ['zh']", b"\xff\xfe"])
def test_a_bad_bench_file_is_left_for_the_command_to_refuse(bench, content):
    bench.write_bytes(content)
    assert choose_language([f"--bench={bench}"]) == "en"


def test_only_a_known_language_is_taken_off_the_command_line(allfire):
    assert without_option(["list", "--lang", "zh", "--json", "--lang=en"]) == ["list", "--json"]
    refused = allfire(*without_option(["--lang", "fr", "list"]))
    assert refused.status == 2
    assert "'fr' is not one of 'en', 'zh'" in refused.err


def test_the_variable_may_name_a_locale(monkeypatch):
    monkeypatch.setenv("ALLFIRE_LANG", "zh_CN.UTF-8")
    assert choose_language([]) == "zh"
