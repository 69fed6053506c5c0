# Zensical's configuration, in MkDocs's format. build.py puts the pages and the source beside it.
site_name: texelcast
docs_dir: pages
use_directory_urls: false

theme:
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer, search.highlight]

extra:
  polyfills: [iframe-worker.js]  # so that the site needs no network

markdown_extensions:
  - mkdocs-click
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - offline  # so that search works without a server
  - mkdocstrings:
      handlers:
        python:
          paths: [app]
          options:
            extensions: [docstrings.py]
            docstring_options: { warnings: false }
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 2
            line_length: 90
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Start:
      - Overview: index.md
      - guide.md
      - conventions.md
      - recipes/short.md
      - examples/README.md
      - moving-over.md
  - Draw a model:
      - models/loading.md
      - python.md
      - cameras.md
      - lighting.md
      - viewer.md
      - models/splats.md
      - scene-files.md
  - Make a dataset:
      - models/outputs.md
      - running/batches.md
  - Make a figure:
      - figures/values.md
      - figures/spheres.md
      - figures/occlusion.md
      - figures/outlines.md
      - figures/sections.md
      - figures/labels.md
  - Work with photographs:
      - warps.md
      - panoramas/stitching.md
      - baking.md
      - textures/projects.md
      - textures/transfer.md
  - Fit with gradients:
      - torch/gradients.md
      - torch/fits.md
  - Look up:
      - reference/python.md
      - command-line.md
      - reference/commands.md
      - formats.md
      - running/drivers.md
      - running/platforms.md
      - performance.md
  - Learn how it works:
      - mappings.md
      - filtering.md
      - architecture.md
