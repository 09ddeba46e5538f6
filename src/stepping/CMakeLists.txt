undula_stage(stepping SOURCES error_budget.cpp job_size.cpp lanczos.cpp resampler.cpp stepper.cpp
             time_choice.cpp time_scheme.cpp wavelet.cpp
             USES undula_base)
