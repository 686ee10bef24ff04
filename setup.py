"""The build: `vocabularies/` ships inside the package."""

from pathlib import Path

from setuptools import find_packages, setup

DATA = "dml_rdf.vocabularies"
data_folders = sorted({path.parent for path in Path("vocabularies").rglob("*.*")})

setup(
    packages=find_packages(include=["dml_rdf*"]) + [".".join(("dml_rdf", *folder.parts)) for folder in data_folders],
    package_dir={"dml_rdf": "dml_rdf", DATA: "vocabularies"},
    package_data={"": ["py.typed", "*.json", "*.ttl", "*.txt", "*.rng", "*.sch", "*.html", "*.css", "*.js"]},
)
