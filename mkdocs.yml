site_name: hfsbench
site_description: Fair, checked experiments on hybrid flow shop scheduling
site_dir: build/site
strict: true
use_directory_urls: false  # so that the pages also open as files
hooks: [docgen/hooks.py]
watch: [README.md]
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # or each visit would fetch fonts from Google
  icon: {logo: material/chart-gantt}
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight

plugins:
  - search:
      separator: '[\s\-,:;!=\[\]()"`]+|/(?!\w\b)|\.(?!\d)'

markdown_extensions:
  - pymdownx.highlight: {pygments_lang_class: true, line_spans: line}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

nav:
  - Home: index.md
  - Tutorials:
      - A first comparison: first-comparison.md
      - A new algorithm in ten minutes: example-algorithm.md
      - A variant of your own: example-variant.md
      - A green study: example-green.md
      - Tuning an algorithm: example-tuning.md
      - A plant's week: example-plant.md
      - A whole paper: example-paper.md
  - How-to:
      - Run an algorithm: results.md
      - Choose instances: instances.md
      - Write a shop in YAML: native-format.md
      - Add rules: rules.md
      - Add prices: prices.md
      - Find a Pareto front: fronts.md
      - Run large sweeps: sweeps.md
      - Compare in MLflow: mlflow.md
      - Make tables and tests: reports.md
      - Tune parameters: tuning.md
      - Verify results: verify.md
      - Use Python and notebooks: python.md
      - Write an algorithm: plugins.md
      - Use building blocks: building-blocks.md
      - Compile a loop: compiled-loops.md
      - Write a cost model: own-costs.md
      - Write a rule: variants.md
      - Run other solvers: other-solvers.md
      - Read a spreadsheet: spreadsheets.md
      - Fill in the template: template.md
      - Plan a plant: planning.md
      - Draw and check schedules: schedules.md
  - Reference:
      - Commands: commands.md
      - Fields of a shop: fields.md
      - Measures and cost models: costs.md
      - Parameters: parameters.md
      - Python API: api.md
      - The run folder: run-folder.md
      - Benchmark file formats: text-formats.md
      - Best known values: best-known.md
      - Limits: limits.md
      - Glossary: glossary.md
  - Background:
      - The problem and its notation: problem.md
      - Encoding and decoding: decoding.md
      - The papers' algorithms: algorithms.md
      - The anneal solver: anneal.md
      - Bounds and exact solvers: exact.md
      - The five papers: papers.md
      - Benchmarks: benchmarks.md
      - Architecture and contributing: architecture.md
