add_library(campaign_trial STATIC trial.cpp)
target_link_libraries(campaign_trial PUBLIC lcdqual_run lcdqual_fixture lcdqual_models Threads::Threads)

add_executable(fault_campaign campaign.cpp)
target_link_libraries(fault_campaign PRIVATE campaign_trial)
add_test(NAME fault_campaign COMMAND fault_campaign --sample)

add_executable(covered_rows rows.cpp)
target_link_libraries(covered_rows PRIVATE campaign_trial)
add_test(NAME covered_rows COMMAND covered_rows)
set_tests_properties(fault_campaign covered_rows PROPERTIES TIMEOUT 14400)
add_test(NAME breadboard_campaign COMMAND fault_campaign --faulty 8 --good 8 --marginal 0 --thorough 0
         --board ${PROJECT_SOURCE_DIR}/scripts/boards/breadboard.json)

# A seed is no lasting test, since its part changes whenever the draws do.
lcdqual_python_test(hard_parts hard_parts_test.py)
