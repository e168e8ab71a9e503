-- luacheck: read globals vim
local client
vim.api.nvim_create_autocmd("FileType", {
  pattern = { "c", "cpp", "fortran", "rust" },
  callback = function(event)
    local config = { name = "mgde-ir", cmd = { "mgde-ir", "lsp" }, root_dir = vim.fn.getcwd() }
    if vim.lsp.start then
      vim.lsp.start(config)
    else -- Neovim 0.7
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
