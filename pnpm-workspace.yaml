packages:
  - packages/*
# Every native dependency ships prebuilt, and scripts/build.js does our own build.
ignoreScripts: true
