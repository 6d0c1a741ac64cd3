"""What pyproject.toml cannot say."""

from setuptools import find_packages, setup

setup(packages=find_packages(include=["vgaquant*"]), package_data={"vgaquant": ["py.typed"]})
