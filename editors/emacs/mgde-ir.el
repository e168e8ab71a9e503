(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs
               '((c-mode c-ts-mode c++-mode c++-ts-mode f90-mode fortran-mode rust-mode rust-ts-mode)
                 "mgde-ir" "lsp")))
