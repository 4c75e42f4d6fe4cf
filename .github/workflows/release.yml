name: Release

on:
  push:
    tags: ['v*']

permissions:
  contents: write

jobs:
  pack:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-dotnet@v6
        with:
          global-json-file: global.json
      - name: Check that the tag names the version
        run: test "$GITHUB_REF_NAME" = "v$(dotnet msbuild src/MsHoa -getProperty:Version)"
      - name: Test and pack
        run: bash .ci/run --no-cluster
      - name: Attach the packages to a draft release
        run: gh release create "$GITHUB_REF_NAME" artifacts/packages/* --draft --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
