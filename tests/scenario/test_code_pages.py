import pytest

import seitphr_tui as st
from seitphr_tui.errors import InputWarning


def scenario_file(folder, line, encoding):
    path = folder / "mine.toml"
    path.write_bytes(f'extends = "germany"\n{line}\n'.encode(encoding))
    return path


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Север", "cp1251"),
        ("Уфа 2021", "koi8-r"),
        ("Київ", "cp1251"),
        ("Αθήνα", "cp1253"),
        ("Łódź", "cp1250"),
        ("القاهرة", "cp1256"),
        ("北京", "gbk"),
        ("서울", "cp949"),
        ("東京", "shift_jis"),
    ],
)
def test_another_alphabet_is_refused(tmp_path, name, encoding):
    with pytest.raises(st.InputError, match="Save it as UTF-8"):
        st.load_scenario(scenario_file(tmp_path, f'name = "{name}"', encoding))


@pytest.mark.parametrize("name", ["Größe", "São João à côté", "Þórshöfn – 5 € ±1", "Ñuñoa’s £20"])
def test_western_text_is_read_and_shown(tmp_path, name):
    with pytest.warns(InputWarning, match=name):
        scenario = st.load_scenario(scenario_file(tmp_path, f'name = "{name}"', "cp1252"))
    assert scenario.name == name


def test_text_that_could_be_western_is_shown_in_one_line(cli, tmp_path):
    done = cli("simulate", "--scenario", scenario_file(tmp_path, 'name = "Győr"', "cp1250"))
    assert done.status == 0
    assert "read as Windows-1252: 'Gyõr'. If that is garbled" in done.err.splitlines()[0]


@pytest.mark.filterwarnings("error")
def test_a_comment_garbles_nothing(tmp_path, germany):
    scenario = st.load_scenario(scenario_file(tmp_path, "# Север", "cp1251"))
    assert scenario.population == germany.population
