-- luacheck: read globals vim
-- Waits for a diagnostic in the open file, mends the marked text without saving, and waits for it to clear.

local function await(count)
  assert(vim.wait(50000, function() return #vim.diagnostic.get(0) == count end, 10), "no change in the diagnostics")
end

local ok, failure = pcall(function()
  await(1)
  local d = vim.diagnostic.get(0)[1]
  local marked = vim.api.nvim_buf_get_text(0, d.lnum, d.col, d.end_lnum, d.end_col, {})[1]
  io.stdout:write(("%s on line %d: %s\n"):format(vim.diagnostic.severity[d.severity], d.lnum + 1, marked))
  vim.api.nvim_buf_set_text(0, d.lnum, d.col, d.end_lnum, d.end_col, { "expm1(x)" })
  await(0)
  io.stdout:write("cleared\n")
end)
if not ok then
  io.stdout:write(failure, "\n")
end
vim.cmd("qall!")
