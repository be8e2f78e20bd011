abut_module(driver abut_mesh abut_reaction abut_io abut_exact nlohmann_json::nlohmann_json)
