"""The layouts that a set of Ipopt's C++ headers gives, read from a compiler's debugging information."""

import re
import subprocess
from collections import defaultdict
from pathlib import Path

HEADERS = ("IpIpoptApplication.hpp", "IpIpoptData.hpp", "IpSolveStatistics.hpp")
TYPES = [
    "ReferencedObject",
    "SmartPtr<TNLP>",
    "IpoptException",
    "OPTION_INVALID",
    "Journal",
    "FileJournal",
    "StreamJournal",
    "Journalist",
    "RegisteredCategory",
    "RegisteredOption",
    "RegisteredOption::string_entry",
    "RegisteredOptions",
    "OptionsList",
    "OptionsList::OptionValue",
    "TNLP",
    "IpoptData",
    "SolveStatistics",
    "IpoptApplication",
    "AlgorithmMode",
    "ApplicationReturnStatus",
    "EJournalCategory",
    "EJournalLevel",
    "RegisteredOptionType",
    "SolverReturn",
    "TNLP::IndexStyleEnum",
    "TNLP::LinearityType",
]

ENTRY = re.compile(r" <(\d+)><\w+>: Abbrev Number: \d+ \(DW_TAG_(\w+)\)")
ATTRIBUTE = re.compile(r" +<\w+> +DW_AT_(\w+) *: (?:\(indirect string, offset: \w+\): )?(.*)")


def layouts(include: Path, string_form: int, scratch: Path) -> dict[str, dict[str, str]]:
    """For each type: its size, each member's offset, each virtual function's slot, each constant."""
    source = [f"#include <{name}>" for name in HEADERS] + ["using namespace Ipopt;"]
    source += [f"{name} *pointer{k};" for k, name in enumerate(TYPES)]
    source += [f"unsigned long size{k} = sizeof({name});" for k, name in enumerate(TYPES)]
    flags = ["-g", "-femit-class-debug-always", "-fno-access-control", f"-I{include}"]
    flags += [f"-D_GLIBCXX_USE_CXX11_ABI={string_form}", "-c", "-o", str(scratch / "types.o")]
    subprocess.run(["g++", *flags, "-xc++", "-"], input="\n".join(source), text=True, check=True)
    dump = subprocess.check_output(["readelf", "--debug-dump=info", scratch / "types.o"], text=True)

    found: dict[str, dict[str, str]] = defaultdict(dict)
    names: list[str] = []
    for line in dump.splitlines():
        if entry := ENTRY.match(line):
            names[int(entry[1]) :], symbol = [""], ""
        elif attribute := ATTRIBUTE.match(line):
            key, value = attribute[1], attribute[2].strip()
            if key == "name":
                names[-1] = value.replace("Ipopt::", "")
            elif key == "linkage_name":
                symbol = value
            elif names[1:2] != ["Ipopt"]:
                continue
            elif key == "byte_size":
                found["::".join(names[2:])]["size"] = value
            elif key in ("data_member_location", "const_value") and names[-1]:
                found["::".join(names[2:-1])][names[-1]] = value
            elif key == "vtable_elem_location":
                found["::".join(names[2:-1])][f"slot {value.split()[-1].rstrip(')')}"] = symbol
    return {name: found[name] for name in TYPES}
