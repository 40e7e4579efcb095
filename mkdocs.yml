# The manual as a site. It needs no network to build or to read, and opens from disk too.
site_name: carbonclear
site_description: Electricity markets in which consumers bid a carbon cost
site_dir: build/site
strict: true

theme:
  name: material
  font: false  # web fonts would come from the network
  palette:
    primary: teal
    accent: teal
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight

extra:
  polyfills:
    - site/iframe-worker.js  # without it, the offline plugin loads one from the network

extra_css:
  - site/manual.css

exclude_docs: |
  *.py
  __pycache__/

hooks:
  - docs/site/repository.py

watch:
  - README.md
  - CONTRIBUTING.md

validation:
  links:
    absolute_links: warn
    anchors: warn
    unrecognized_links: warn

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            filters: ["!^_"]

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true
      toc_depth: 3

nav:
  - Start:
      - Overview: index.md
      - tutorial.md
      - concepts.md
      - germany.md
      - getting-started.md
  - Questions:
      - savings.md
      - explain.md
      - sweeps.md
      - accounts.md
      - backtest.md
      - recipes.md
  - Market features:
      - whole-days.md
      - windows.md
      - contracts.md
      - commitment.md
      - reserves.md
      - losses.md
      - carbon-price.md
  - Your data:
      - scenarios.md
      - input-formats.md
      - series-files.md
      - pypsa.md
      - time.md
      - currency.md
      - feeds.md
      - scheduling.md
  - Evidence:
      - model.md
      - paper.md
      - performance.md
      - limits.md
  - Reference:
      - python-api.md
      - api-reference.md
      - data-dictionary.md
  - Development:
      - architecture.md
      - repository/CONTRIBUTING.md
      - repository/sql/README.md
