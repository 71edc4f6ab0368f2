// Finding a file's entities by their class.
#pragma once

#include <vector>

#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <Interface_InterfaceModel.hxx>

template <typename Class> std::vector<Handle(Class)> all_of_class(Interface_EntityIterator entities) {
    std::vector<Handle(Class)> found;
    for (entities.Start(); entities.More(); entities.Next())
        if (auto entity = Handle(Class)::DownCast(entities.Value())) found.push_back(entity);
    return found;
}

template <typename Class>
std::vector<Handle(Class)> all_of_class(const Handle(Interface_InterfaceModel) &model) {
    std::vector<Handle(Class)> found;
    for (int number = 1; number <= model->NbEntities(); number++)
        if (auto entity = Handle(Class)::DownCast(model->Value(number))) found.push_back(entity);
    return found;
}

inline std::vector<Handle(Standard_Transient)> references_of(const Handle(Standard_Transient) &entity,
                                                             const Interface_Graph &graph) {
    std::vector<Handle(Standard_Transient)> found;
    for (Interface_EntityIterator next = graph.Shareds(entity); next.More(); next.Next())
        found.push_back(next.Value());
    return found;
}
