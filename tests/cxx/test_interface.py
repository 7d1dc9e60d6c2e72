"""Ipopt's C++ interface: programs compiled against our headers, and programs built for real Ipopt.

Real Ipopt is the one in CasADi's wheel. $ARCNLP_PREFIX is where `install --cxx` has put ours,
$CPPAD_PREFIX holds CppAD, and $OLD_CASADI is a folder with CasADi 3.7.
"""

import os
import subprocess
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path

import casadi
from layouts import layouts

HERE = Path(__file__).parent.resolve()
CPPAD = Path(os.environ["CPPAD_PREFIX"])
# Inline code reads some members of these, and we keep only that many.
PARTIAL = {"IpoptApplication": 4, "IpoptData": 9, "SolveStatistics": 0}
# Ipopt 3.14.11 had no argument for appending to a file. CasADi calls none of these.
WITHOUT_APPENDING = ("4Open", "14AddFileJournal", "14OpenOutputFile")


@dataclass
class Installation:
    include: Path
    lib: Path


OURS = Installation(*(Path(os.environ["ARCNLP_PREFIX"], part) for part in ("include", "lib")))
IPOPT = Installation(Path(casadi.__file__).with_name("include"), Path(casadi.__file__).parent)


class InFolder(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def build(self, source: Path, against: Installation, *flags: str) -> Path:
        program = self.folder / ("for-ours" if against is OURS else "for-ipopt")
        command = ["g++", source, f"-I{against.include}", f"-I{against.include}/coin-or", *flags]
        command += [f"-L{against.lib}", f"-Wl,-rpath-link,{against.lib}", "-lipopt", "-o", program]
        subprocess.run(command, check=True)
        return program

    def output(self, program: Path, library: Installation, *arguments: str) -> list[str]:
        environment = {**os.environ, "LD_LIBRARY_PATH": str(library.lib), "LD_BIND_NOW": "1"}
        command = [str(program), *arguments]
        text = subprocess.check_output(command, cwd=self.folder, env=environment, text=True)
        return text.splitlines()


class Programs(InFolder):
    maxDiff = None

    def test_the_example_solves_a_series_and_catches_its_exception(self) -> None:
        flags = "-std=c++11", "-Wall", "-Wextra", "-Wpedantic", "-Werror"
        program = self.build(HERE / "../../examples/stand_in.cpp", OURS, *flags)
        solved = "p = {}: code 0 at ({root}.0000, {root}.0000) with the multiplier -2.0000"
        expected = [solved.format(root**2, root=root) for root in (1, 2, 4)]
        expected.insert(2, "p = 9: the sensor has failed")
        self.assertEqual(self.output(program, OURS), expected)

    def test_a_client_sees_what_it_sees_with_ipopt(self) -> None:
        # Optimised, it takes in the inline code of Ipopt's headers, which must fit our objects.
        for_ipopt = self.build(HERE / "client.cpp", IPOPT, "-O1", "-fdevirtualize-speculatively")
        for_ours = self.build(HERE / "client.cpp", OURS)
        expected = self.output(for_ipopt, IPOPT)
        self.assertGreater(len(expected), 40)
        for program in (for_ipopt, for_ours):
            self.assertEqual(self.output(program, OURS), expected)
        promises = [
            "analysis kept: 0 0",
            "analysis kept: 0 1",
            "analysis kept: 0 1",
            "solve within a solve: 0 -100",
            "one gradient fails: 0",
            "no value, open quote: -12 -12",
            "note: metre",
            "an exception of the interface: -100",
            "no memory: -102",
            "no variables: 2",
            "bad setting: -12 1",
        ]
        self.assertEqual(self.output(for_ours, OURS, "own"), promises)

    def test_cppad_gets_the_solution_and_the_multipliers_of_ipopt(self) -> None:
        flags = f"-I{CPPAD}/include", "-DNDEBUG", str(CPPAD / "lib/libcppad_lib.so")
        flags += (f"-Wl,-rpath,{CPPAD}/lib,--allow-shlib-undefined",)
        for_ipopt, for_ours = (self.build(HERE / "cppad.cpp", it, *flags) for it in (IPOPT, OURS))

        def results(lines: list[str]) -> list[str]:
            return [line for line in lines if line.startswith("result: 1 17.01402 ")]

        expected = results(self.output(for_ipopt, IPOPT))
        self.assertEqual(len(expected), 3)
        for program in (for_ipopt, for_ours):
            lines = self.output(program, OURS)
            self.assertEqual(results(lines), expected)
            self.assertIn("Total seconds in IPOPT", "".join(lines))


class Layouts(InFolder):
    maxDiff = None

    def test_ours_are_those_of_the_headers_in_each_wheel(self) -> None:
        old = Path(os.environ["OLD_CASADI"], "casadi/include")
        for include, string_form in ((IPOPT.include, 1), (old, 0)):
            theirs, ours = (
                layouts(folder / "coin-or", string_form, self.folder)
                for folder in (include, OURS.include)
            )
            for name, facts in theirs.items():
                with self.subTest(name, include=include):
                    self.compare(name, facts, ours[name])

    def compare(self, name: str, theirs: dict[str, str], ours: dict[str, str]) -> None:
        self.assertIn("size", theirs)
        if name in PARTIAL:
            members = {key for key in theirs.keys() & ours.keys() if key.endswith("_")}
            self.assertEqual(len(members), PARTIAL[name])
            theirs, ours = (
                {key: value for key, value in facts.items() if key in members or key[-1] != "_"}
                for facts in (theirs, ours)
            )
        for key, symbol in theirs.items():
            if (
                any(f"{function}E" in symbol for function in WITHOUT_APPENDING)
                and symbol[-1] != "b"
            ):
                theirs[key] = symbol + "b"
        self.assertEqual(ours, theirs)
