packages:
  - packages/*

# The addon takes only LZ4's C sources from lmdb, so none of that package's own dependencies, which
# include its prebuilt binaries, is installed.
overrides:
  "lmdb>@harperfast/extended-iterable": "-"
  "lmdb>msgpackr": "-"
  "lmdb>node-addon-api": "-"
  "lmdb>node-gyp-build-optional-packages": "-"
  "lmdb>ordered-binary": "-"
  "lmdb>weak-lru-cache": "-"
ignoredOptionalDependencies:
  - "@lmdb/*"
ignoredBuiltDependencies:
  - lmdb
