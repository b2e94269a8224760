"""A set is used whole or not at all, unless it is large. Only a server on loopback is contacted."""

import dataclasses
import hashlib
import re
import shlex
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from instances.public_data import DATA, needs

from hfsbench.cli.main import main
from hfsbench.errors import HfsbenchError, InputError
from hfsbench.instances.load import expand, load
from hfsbench.instances.sets import catalogue
from hfsbench.instances.sets.catalogue import SETS, PublicSet, data_folder
from hfsbench.instances.sets.fetch import download, find_copies, install_copies

FILES = {f"n{number}": f"3 2\n2 1\n{number} 5 6\n7 8 19\n".encode() for number in range(1, 13)}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/").partition(".")[0]
        self.server.asked.append(name)
        content, fault = FILES[name], self.server.fault if name == "n7" else None
        if fault == "missing":
            return self.send_error(404)
        if fault == "silent":
            return None
        self.send_response(200)
        if fault != "cut without a length":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        if fault:
            content = content.replace(b"8", b"9") if fault == "corrupted" else content[:-2]
        return self.wfile.write(content)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    """Serve a made-up set called `toy`, which takes the place of the real ones."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.asked, httpd.fault = [], None
        thread = threading.Thread(target=httpd.serve_forever, args=(0.01,))
        thread.start()
        toy = PublicSet("toy", "these tests", "3 jobs", f"http://127.0.0.1:{httpd.server_port}")
        vars(toy)["checksums"] = {k: hashlib.sha256(v).hexdigest() for k, v in FILES.items()}
        for name in list(SETS):
            monkeypatch.delitem(SETS, name)
        monkeypatch.setitem(SETS, "toy", toy)
        monkeypatch.setenv("HFSBENCH_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield httpd
        httpd.shutdown()
        thread.join()


@pytest.fixture
def copies(tmp_path):
    folder = tmp_path / "clone" / "benchmark"
    folder.mkdir(parents=True)
    for name, content in FILES.items():
        (folder / f"{name}.txt").write_bytes(content.replace(b"\n", b"\r\n"))
    return folder


@pytest.fixture
def large(monkeypatch):
    toy = dataclasses.replace(SETS["toy"], is_large=True, suffix=".dat")
    vars(toy)["checksums"] = SETS["toy"].checksums
    monkeypatch.setitem(SETS, "toy", toy)
    return toy


def assert_unusable():
    for use in (lambda: load("toy/n1"), lambda: expand("toy/n*")):
        with pytest.raises(InputError, match=r'hfsbench data download "?toy'):
            use()


def test_a_downloaded_set_can_be_used(server):
    assert_unusable()
    assert not server.asked
    steps = []
    download(SETS["toy"], lambda: steps.append(1))
    assert len(steps) == 12
    assert [load(source).times[0, 0] for source in expand("toy")] == list(range(1, 13))
    assert not (data_folder() / ".toy.partial").exists()


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("cut", "broke off"),
        ("cut without a length", "checksum is wrong"),
        ("corrupted", "checksum is wrong"),
        ("missing", "answered 404"),
        ("silent", "broke off"),
    ],
)
def test_a_failed_download_is_never_used_and_resumes(server, fault, message):
    server.fault = fault
    with pytest.raises(HfsbenchError, match=f"n7.txt: .*{message}"):
        download(SETS["toy"])
    assert_unusable()
    server.fault, server.asked = None, []
    download(SETS["toy"])
    assert "n7" in server.asked
    assert "n1" not in server.asked
    assert load("toy/n7").times[:, -1].tolist() == [7, 8, 19]


def test_an_interrupted_download_is_never_used():
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        download(SETS["toy"], interrupt)
    assert_unusable()


def test_a_set_that_lost_a_file_is_not_used():
    download(SETS["toy"])
    (data_folder() / "toy/n9.txt").unlink()
    assert_unusable()


def test_a_changed_file_is_refused_then_replaced_and_kept(server):
    download(SETS["toy"])
    (data_folder() / "toy/n2.txt").write_text("3 2\n2 2\n2 5 6\n7 8 19\n")
    with pytest.raises(InputError, match="its checksum differs"):
        load("toy/n2")
    server.asked.clear()
    download(SETS["toy"])
    assert server.asked == ["n2"]
    assert load("toy/n2").machine_counts == (2, 1)
    assert load(data_folder() / "toy/n2.txt.old").machine_counts == (2, 2)


def test_an_import_searches_subfolders_and_takes_windows_line_ends(server, copies):
    install_copies(SETS["toy"], find_copies(SETS["toy"], copies.parent))
    assert (data_folder() / "toy/n3.txt").read_bytes() == FILES["n3"]
    assert len(expand("toy")) == 12
    assert not server.asked


def test_an_import_with_a_wrong_file_installs_nothing(copies):
    shutil.copy(copies / "n1.txt", copies / "n2.txt")
    with pytest.raises(InputError, match=r"1 of its 12 files .*\(n2.txt\)"):
        install_copies(SETS["toy"], find_copies(SETS["toy"], copies))
    assert_unusable()


def test_a_data_folder_that_cannot_be_made_names_the_remedy(tmp_path):
    (tmp_path / "data").write_text("a file")
    with pytest.raises(InputError, match="Set HFSBENCH_DATA"):
        download(SETS["toy"])


def test_without_the_variable_sets_live_in_the_users_data_folder(monkeypatch):
    monkeypatch.delenv("HFSBENCH_DATA")
    assert str(data_folder()) == catalogue.platformdirs.user_data_dir("hfsbench", False)


def test_a_misspelt_set_or_member_gets_a_near_match():
    with pytest.raises(InputError, match="Did you mean 'n12'"):
        load("toy/N12")
    with pytest.raises(InputError, match="Did you mean 'toy/n1'"):
        load("toys/n1")


def test_the_command_lists_downloads_and_does_not_download_twice(server, capsys):
    assert main(["data"]) == 0
    assert "not here" in capsys.readouterr().out
    assert not server.asked
    assert main(["data", "download", "toy"]) == 0
    printed = capsys.readouterr()
    assert "12/12" in printed.err
    assert "instance=toy/n1" in printed.out
    assert main(["data", "download", "all"]) == main(["data", "list"]) == 0
    assert len(server.asked) == 12
    assert " ready " in capsys.readouterr().out
    (data_folder() / "toy/n2.txt").write_text("damaged")
    assert main(["data"]) == 0
    assert "1 missing or damaged" in capsys.readouterr().out


def test_the_command_reports_a_failed_download_without_a_traceback(server, capsys):
    server.fault = "corrupted"
    assert main(["data", "download", "toy"]) == 1
    assert "Error: Cannot download" in capsys.readouterr().err


def test_the_command_imports_the_sets_that_it_finds(copies):
    assert main(["data", "import", str(copies.parent)]) == 0
    assert load("toy/n12").times[0, 0] == 12


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["download"], "Name a set"),
        (["download", "toys"], "Did you mean 'toy'"),
        (["download", "toy/n13"], "has no instance 'n13'"),
        (["downlaod", "toy"], "Did you mean 'download'"),
        (["toy"], "hfsbench data download toy"),
        (["import"], "Name the folder"),
        (["import", "nowhere"], "No such folder"),
        (["import", "."], "No file under"),
    ],
)
def test_a_mistake_in_the_command_names_its_remedy(words, message, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert main(["data", *words]) == 2
    assert message in capsys.readouterr().err


def test_a_large_set_serves_the_files_that_it_has(server, large, capsys):
    assert_unusable()
    assert main(["data", "download", "toy/n1?", "toy/n2.dat"]) == 0
    assert sorted(server.asked) == ["n10", "n11", "n12", "n2"]
    assert "toy has 4 of its 12 files" in capsys.readouterr().out
    assert expand("toy") == ["toy/n2", "toy/n10", "toy/n11", "toy/n12"]
    assert expand("toy/*2") == ["toy/n2", "toy/n12"]
    assert load("toy/n11").times[0, 0] == 11
    (data_folder() / "toy/n2.dat").write_text("damaged")
    assert main(["data"]) == 0
    assert "3 of 12 ready, 1 damaged" in capsys.readouterr().out
    with pytest.raises(InputError, match=r"checksum differs.\n.* download toy/n2\n"):
        load("toy/n2")


@pytest.mark.parametrize(("use", "source"), [(load, "toy/n3"), (expand, "toy/n[34]")])
def test_what_a_large_set_lacks_is_fetched_by_the_command_in_the_error(large, use, source):
    download(large, only=["n1"])
    with pytest.raises(InputError, match="is not among the 1 of 12 files") as raised:
        use(source)
    assert main(shlex.split(re.search("hfsbench (data download .*)", str(raised.value))[1])) == 0
    assert use(source)
    assert "n5" in large.lacking()


def test_a_failed_download_of_a_large_set_keeps_the_good_files(server, large):
    server.fault = "corrupted"
    with pytest.raises(HfsbenchError, match="checksum is wrong"):
        download(large)
    assert load("toy/n6").times[0, 0] == 6
    assert "n7" not in large.present()
    server.fault = None
    download(large)
    assert not large.lacking()


def test_an_import_into_a_large_set_takes_only_the_published_files(large, tmp_path, capsys):
    (tmp_path / "n4.dat").write_bytes(FILES["n5"])
    assert main(["data", "import", str(tmp_path), "toy"]) == 2
    (tmp_path / "n3.dat").write_bytes(FILES["n3"])
    assert main(["data", "import", str(tmp_path)]) == 0
    assert "instance=toy/n3" in capsys.readouterr().out
    assert expand("toy") == ["toy/n3"]


def test_a_users_folder_keeps_its_meaning_beside_a_large_set(large, tmp_path, monkeypatch):
    download(large)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "toy").mkdir()
    assert len(expand("toy")) == 12
    (tmp_path / "toy/n1.dat").write_bytes(FILES["n9"])
    for source in ("toy", "toy/n*"):
        assert [load(each).times[0, 0] for each in expand(source)] == [9]


@pytest.mark.slow
def test_a_sweep_over_a_part_of_a_set_says_so(large, cli):
    download(large, only=["n1", "n2"])
    words = ["instance=toy", "algo=random", "budget.evaluations=2", "tracking=none"]
    assert "2 of the 12 files of toy are here" in cli(*words).out


@needs("carlier", "fv_small", "fv_large", "naderi_hfs", "ruiz", "sdst_flowshop", "vallada")
@needs("due_windows")
@pytest.mark.parametrize("group", list(SETS.values()), ids=list(SETS))
def test_the_shipped_checksums_are_those_of_the_published_files(group):
    install_copies(group, find_copies(group, DATA))
    given = {group.name_of(path.name) for path in (DATA / group.name).glob(f"*{group.suffix}")}
    assert group.checksums.keys() - group.lacking() == given
    assert group.is_large or not group.lacking()
