-- All Lua here runs inside Neovim.
std = "luajit"
globals = { "vim" }
