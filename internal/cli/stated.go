package cli

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/project/config"
	"github.com/mgde-ir/mgde-ir/internal/project/load"
	"github.com/mgde-ir/mgde-ir/internal/report/stated"
)

// addStatedRules adds the rules that comments in the source give, and warns of rules that reach no function.
func (s *session) addStatedRules(loaded *load.Loaded, settings *config.Config, options *analyze.Options) error {
	module := loaded.Module
	if !loaded.IsPartial && s.isWholeProject(settings) {
		for _, rule := range options.Rules {
			if rule.Function == "*" {
				continue
			}
			// Only a warning: the function may belong to another platform's build.
			if _, err := analyze.Choose(module, rule.Function); err != nil {
				s.warn(rule.Origin + ": these settings are not used: " + err.Error())
			}
		}
	}
	functions := module.Functions
	if len(options.Functions) > 0 {
		functions, _ = analyze.Choose(module, options.Functions...) // the run reports a name that is wrong
	}
	rules, strays, err := stated.Rules(functions, s.sources())
	for i := 0; i < len(strays) && len(options.Functions) == 0; i++ {
		s.warn(strays[i] + ": this comment is not checked, since the definition of no compiled function follows it")
	}
	options.Rules = append(options.Rules, rules...)
	return err
}

// isWholeProject reports whether the inputs hold all that the settings are about, and not just some of its files.
func (s *session) isWholeProject(settings *config.Config) bool {
	root, err := os.Stat(filepath.Dir(settings.Path))
	return settings.Path != "" && err == nil && slices.ContainsFunc(s.operands, func(input string) bool {
		info, err := os.Stat(input)
		if err == nil && info.IsDir() {
			_, err = os.Stat(filepath.Join(input, "compile_commands.json"))
			return err == nil || os.SameFile(info, root)
		}
		return filepath.Ext(input) == ".json"
	})
}
