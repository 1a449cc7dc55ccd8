site_name: SVAR Lab
site_description: See whether a structural VAR finds the true shock.
strict: true
# The built pages then open from the disk, without a server.
use_directory_urls: false
exclude_docs: "*.py"
hooks: [docs/site.py]
watch: [README.md, CHANGELOG.md, CONTRIBUTING.md]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  logo: icon.svg
  favicon: icon.svg
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight, toc.integrate]
  palette:
    - media: "(prefers-color-scheme: light)"
      primary: white
      toggle: { icon: material/weather-night, name: Dark theme }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: black
      toggle: { icon: material/weather-sunny, name: Light theme }

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            # Parts of the docstrings are filled in on import.
            force_inspection: true
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warnings: false }
            heading_level: 2
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            filters: ["!^_"]

nav:
  - SVAR Lab: index.md
  - Tutorials:
      - tutorials/first-svar.md
      - tutorials/my-model.md
      - tutorials/lecture.md
      - tutorials/coming-from.md
      - choosing.md
  - Guide:
      - pages.md
      - library.md
      - notebooks.md
      - data-files.md
      - designs.md
      - your-data.md
      - everyday-var.md
      - forecasts.md
      - trust.md
      - model-files.md
      - figures.md
      - your-own.md
  - Methods:
      - methods.md
      - estimators.md
      - ab-models.md
      - cointegration.md
      - volatility.md
      - signs.md
      - instruments.md
      - local-projections.md
      - priors.md
      - bands.md
      - economies.md
      - papers.md
  - Running it:
      - hosting.md
      - cluster.md
      - performance.md
  - Reference:
      - reference/functions.md
      - reference/results.md
      - reference/estimators.md
      - reference/economies.md
  - The project:
      - CHANGELOG.md
      - CONTRIBUTING.md
      - architecture.md
      - dashboard.md
