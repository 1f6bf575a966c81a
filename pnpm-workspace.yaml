packages:
  - packages/*
confirmModulesPurge: false
