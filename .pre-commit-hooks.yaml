- id: mgde-ir
  name: mgde-ir
  description: Fails if a commit makes floating-point results worse, or changes them.
  entry: mgde-ir compare --staged --fail-on warning
  language: system
  files: (?i)(\.(c|cc|cpp|cxx|c\+\+|h|hh|hpp|hxx|inc|inl|ipp|tpp|tcc|def|cu|cuh|hip|cl|rs|f|for|fpp|f\d\d|fi|fh)|(^|/)(Cargo\.(toml|lock)|fpm\.toml))$
  require_serial: true
