undula_medium(Acoustic acoustic.hpp)
undula_medium(Elastic elastic.hpp)
undula_medium(Poroelastic poroelastic.hpp)
undula_medium(Anisotropic anisotropic.hpp)
undula_medium(Thomsen thomsen.hpp)

undula_stage(media SOURCES medium.cpp USES undula_base)
undula_list_built_in_media(undula_media)
