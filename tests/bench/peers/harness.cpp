// Drives an exported plant under Verilator. Time jumps from one due relay to the next.
// +states shows the states after every step, and not only the last.
#include "../clock.h"
#include "Vtop.h"

#include <cstdint>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <vector>

namespace {

struct Step {
    std::uint64_t input; // from 1; 0 for a wait
    std::uint64_t value; // a state, or milliseconds
};

std::uint64_t rounds = 0;

void settle(Vtop &plant) {
    do {
        plant.clk = 0;
        plant.eval();
        plant.clk = 1;
        plant.eval();
        rounds++;
    } while (plant.settled == 0);
}

void take(Vtop &plant, const Step &step) {
    if (step.input != 0) {
        plant.inputs[step.input - 1] = static_cast<CData>(step.value);
        settle(plant);
        return;
    }
    const std::uint64_t target = plant.now + step.value;
    while (plant.next_due <= target) {
        plant.now = plant.next_due;
        settle(plant);
    }
    plant.now = target;
}

void show(Vtop &plant) {
    plant.sample = 1;
    plant.eval();
    plant.sample = 0;
    plant.eval();
}

} // namespace

int main(int argc, char **argv) {
    const bool shows_all = argc > 1 && std::strcmp(argv[1], "+states") == 0;
    Vtop plant;
    std::ifstream inputs("inputs.txt");
    for (int index = 0, up = 0; inputs >> up; index++) {
        plant.inputs[index] = static_cast<CData>(up);
    }
    std::ifstream listed("steps.txt");
    std::vector<Step> steps;
    for (Step step{}; listed >> std::hex >> step.input >> step.value;) {
        steps.push_back(step);
    }

    settle(plant);
    const double began = cpu_seconds();
    for (const Step &step : steps) {
        if (shows_all) {
            show(plant);
        }
        take(plant, step);
    }
    const double seconds = cpu_seconds() - began;
    show(plant);
    if (!shows_all) {
        std::printf("seconds %.6f\nrounds %ju\n", seconds, static_cast<std::uintmax_t>(rounds));
    }
    plant.final();
    return 0;
}
