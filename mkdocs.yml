site_name: circuitopt
site_description: Microwave circuits with the least worst-case reflection
strict: true
use_directory_urls: false  # so that the site also opens from a folder
exclude_docs: "*.py*"
hooks: [docs/site.py]
theme:
  name: readthedocs
  highlightjs: false
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            force_inspection: true  # the searches' shared options join their docstrings on import
            heading_level: 3
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
markdown_extensions:
  - attr_list
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  absolute_links: warn
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
