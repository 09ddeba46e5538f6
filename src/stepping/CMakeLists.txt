undula_stage(stepping SOURCES error_budget.cpp resampler.cpp time_choice.cpp time_scheme.cpp wavelet.cpp
             USES undula_base)
