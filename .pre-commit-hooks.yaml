- id: railspec-fmt
  name: railspec fmt
  description: Lay .rail files out in the one canonical way.
  entry: railspec fmt
  language: python
  files: \.rail$
- id: railspec-check
  name: railspec check
  description: Check .rail files and their data. Files whose names start with _ are taken to be parts of others.
  entry: railspec check
  language: python
  files: (^|/)[^_/][^/]*\.rail$
